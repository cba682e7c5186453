// Times the modem beside liquid's flexframe in one run, and prints the ratios.

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <sys/resource.h>

#include <map>

#include "bench/flexframe.hpp"
#include "core/random.hpp"
#include "core/scratch_folder.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"
#include "radio/recording/sigmf.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

constexpr int bursts_in_stream = 200;
constexpr int gap_samples = 64;
constexpr double good_snr_db = 20;

std::vector<Sample> noise(std::size_t count) {
  std::vector<Sample> samples(count);
  Random(1).add_noise(samples, 1e-2);
  return samples;
}

/// Bursts nearly back to back, in a little noise.
template <typename Modem>
std::vector<Sample> stream_of_bursts(Modem& modem, int payload_bytes, double power) {
  Random random(1);
  std::vector<Sample> stream;
  for (int burst = 0; burst < bursts_in_stream; ++burst) {
    const std::span<const Sample> samples = modem.modulate(random.bytes(payload_bytes));
    stream.insert(stream.end(), samples.begin(), samples.end());
    stream.resize(stream.size() + gap_samples);
  }
  random.add_noise(stream, 2 * power / db_to_power(good_snr_db));
  return stream;
}

template <typename Modem>
void time_modulation(benchmark::State& state, Modem& modem, int payload_bytes) {
  Random random(1);
  std::int64_t samples = 0;
  while (state.KeepRunning()) {
    samples += std::ssize(modem.modulate(random.bytes(payload_bytes)));
  }
  state.SetItemsProcessed(samples);
}

void modulate_talkaround(benchmark::State& state) {
  phy::Modulator modem(settings::find_profile("wide").phy);
  time_modulation(state, modem, settings::find_profile("wide").phy.voice.payload_bytes);
}

void modulate_flexframe(benchmark::State& state) {
  Flexframe modem;
  time_modulation(state, modem, Flexframe::payload_bytes);
}

void decode_talkaround(benchmark::State& state) {
  phy::Modulator modem(settings::find_profile("wide").phy);
  const auto stream = stream_of_bursts(
      modem, settings::find_profile("wide").phy.voice.payload_bytes, phy::transmit_power);
  std::int64_t bursts = 0;
  phy::Receiver receiver(settings::find_profile("wide").phy,
                         [&](const phy::ReceivedBurst& /*burst*/) { ++bursts; });
  for (SampleIndex first = 0; state.KeepRunning(); first += std::ssize(stream)) {
    receiver.push(first, stream);
  }
  state.SetItemsProcessed(bursts);
}

void decode_flexframe(benchmark::State& state) {
  Flexframe modem;
  auto stream = stream_of_bursts(modem, Flexframe::payload_bytes, 1);
  while (state.KeepRunning()) {
    modem.receive(stream);
  }
  state.SetItemsProcessed(modem.frames_received());
}

double children_cpu_s() {
  rusage usage{};
  getrusage(RUSAGE_CHILDREN, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

/// The whole command: starting, reading the file and searching.
void search_talkaround(benchmark::State& state) {
  constexpr std::int64_t samples = 30'000'000;
  const ScratchFolder folder;
  radio::SigmfWriter recording(folder.path() / "noise", settings::find_profile("wide").phy.name,
                               false);
  recording.write(noise(samples));
  recording.flush();
  const std::string command =
      fmt::format("'{}' rx '{}' 2>/dev/null", TALKAROUND_PROGRAM, recording.data_path().string());
  while (state.KeepRunning()) {
    const double before_s = children_cpu_s();
    if (std::system(command.c_str()) != 0) {
      state.SkipWithError("talkaround rx failed");
    }
    state.SetIterationTime(children_cpu_s() - before_s);
  }
  state.SetItemsProcessed(samples * state.iterations());
}

void search_flexframe(benchmark::State& state) {
  Flexframe modem;
  std::vector<Sample> samples = noise(100'000);
  while (state.KeepRunning()) {
    modem.receive(samples);
  }
  state.SetItemsProcessed(std::ssize(samples) * state.iterations());
}

BENCHMARK(search_talkaround)->UseManualTime()->MinTime(2);
BENCHMARK(search_flexframe)->MinTime(2);
BENCHMARK(decode_talkaround)->MinTime(2);
BENCHMARK(decode_flexframe)->MinTime(2);
BENCHMARK(modulate_talkaround)->MinTime(2);
BENCHMARK(modulate_flexframe)->MinTime(2);

class RatioReporter : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (const auto rate = run.counters.find("items_per_second"); rate != run.counters.end()) {
        rates_[run.run_name.function_name] = rate->second;
      }
    }
  }

  void Finalize() override {
    fmt::print("\nPer CPU second        Talkaround    flexframe    ratio\n");
    for (const auto& [work, unit] : {std::pair("search", "samples"), std::pair("decode", "bursts"),
                                     std::pair("modulate", "samples")}) {
      const double ours = rates_[fmt::format("{}_talkaround", work)];
      const double peer = rates_[fmt::format("{}_flexframe", work)];
      if (ours > 0 && peer > 0) {
        fmt::print("  {:<8} {:<7} {:13.0f} {:12.0f} {:8.1f}\n", work, unit, ours, peer,
                   ours / peer);
      }
    }
  }

 private:
  std::map<std::string, double> rates_;
};

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  talkaround::bench::RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  return 0;
}
