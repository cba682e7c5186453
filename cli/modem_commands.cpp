#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/hex.hpp"
#include "flowgraphs/profile.hpp"
#include "phy/modulator.hpp"
#include "phy/receiver.hpp"
#include "radio/sigmf.hpp"

namespace talkaround::cli {
namespace {

void print_json(const phy::ReceivedBurst& burst) {
  fmt::print(R"({{"sample": {}, "payload": "{}", "snr_db": {:.2f}, "margin_db": {:.1f}, )"
             R"("cfo_hz": {:.1f}, "level_dbfs": {:.1f}}})"
             "\n",
             std::llround(burst.start_sample), to_hex(burst.payload), burst.snr_db, burst.margin_db,
             rounded(burst.cfo_hz, 1), burst.level_dbfs);
}

void print_row(const phy::ReceivedBurst& burst, bool is_first) {
  if (is_first) {
    fmt::print("{:>10}  {:>6}  {:>9}  {:>7}  payload\n", "sample", "snr_db", "margin_db", "cfo_hz");
  }
  fmt::print("{:>10}  {:>6.1f}  {:>9.1f}  {:>7}  {}\n", std::llround(burst.start_sample),
             burst.snr_db, burst.margin_db, std::lround(burst.cfo_hz), to_hex(burst.payload));
}

}  // namespace

int tx(const TxArguments& arguments) {
  const phy::Profile& profile = flowgraphs::find_profile(arguments.profile).phy;
  radio::SigmfWriter recording(arguments.out, profile.name, arguments.overwrites);
  phy::Modulator modulator(profile);
  Random random(arguments.seed);
  const std::vector<Sample> silence(profile.burst_samples(profile.voice) / 2);
  const auto longest_gap = static_cast<int>(silence.size());
  for (std::int64_t burst = 0; burst < arguments.bursts; ++burst) {
    // Uneven gaps, so that a receiver under test cannot profit from a rhythm.
    recording.write(std::span(silence).first(random.integer(longest_gap / 2, longest_gap)));
    const Bytes payload = random.bytes(profile.voice.payload_bytes);
    recording.write_burst(modulator.modulate(payload), payload);
  }
  recording.write(silence);
  recording.finish();
  fmt::print("Wrote {} {} bursts of {} bytes to {}\n", arguments.bursts, profile.name,
             profile.voice.payload_bytes, recording.data_path().string());
  return exit_done;
}

int rx(const RxArguments& arguments) {
  const radio::Recording described =
      arguments.format.empty()
          ? radio::read_sigmf_metadata(arguments.file)
          : radio::Recording{arguments.file, arguments.format, arguments.rate_hz};
  radio::RecordingReader recording(described, print_warning);
  const std::string named = arguments.profile.empty() ? described.profile : arguments.profile;
  const phy::Profile& profile = named.empty() ? phy::wide : flowgraphs::find_profile(named).phy;
  std::int64_t bursts = 0;
  phy::Receiver receiver(
      profile,
      [&](const phy::ReceivedBurst& burst) {
        arguments.prints_json ? print_json(burst) : print_row(burst, bursts == 0);
        ++bursts;
      },
      arguments.carrier_search_hz.value_or(phy::default_carrier_search_hz));
  SampleIndex samples = 0;
  while (const std::optional<radio::SampleBlock> block = recording.read()) {
    receiver.push(block->first, block->samples);
    samples = block->end();
  }
  receiver.flush();
  flush_results();
  print_notice(fmt::format("{} {} bursts in {} samples", bursts, profile.name, samples));
  return exit_done;
}

}  // namespace talkaround::cli
