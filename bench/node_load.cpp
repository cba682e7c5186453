// Times one node, the relay of a chain of three, through ten minutes of speech.

#include <fmt/core.h>

#include <algorithm>

#include "air/medium.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "flowgraphs/factory/create_node.hpp"
#include "flowgraphs/node.hpp"
#include "flowgraphs/sample_path.hpp"
#include "settings/profile_file.hpp"
#include "voice/speech_file.hpp"

namespace talkaround::bench {
namespace {

using Wall = std::chrono::steady_clock;

constexpr int duration_ms = 600'000;

/// A radio wired straight to the medium, so that no transport is timed.
class Bench : public radio::Radio, public voice::Speaker {
 public:
  Bench(air::Medium& medium, std::size_t site, const flowgraphs::Profile& profile)
      : medium_(medium),
        site_(site),
        node_(flowgraphs::create_node(
            {.id = static_cast<NodeId>(site + 1), .profile = &profile, .floor = {.talk_limit = 1h}},
            {}, Random(site),
            {flowgraphs::through_samples(*this), microphone_, *this,
             std::bind_front(&Bench::note, this)})) {
    microphone_.load(std::make_shared<voice::Pcm>(voice::built_in_speech(profile.codec.rate_hz)),
                     true);
  }

  void step(double until_s) {
    const radio::SampleBlock packet = medium_.receive(site_, until_s);
    began_ = Wall::now();
    node_->handle_samples(packet);
    const Duration spent = Wall::now() - began_;
    busy += spent;
    decoding_ = std::exchange(has_heard_voice_, false) ? spent : decoding_;
    for (const auto& [first, samples] : std::exchange(bursts_, {})) {
      medium_.transmit(site_, first, samples);
    }
  }

  void press() { node_->handle_command({}, flowgraphs::command::Press()); }

  std::optional<radio::SampleBlock> receive() override { return std::nullopt; }
  radio::RadioCounters counters() const override { return {}; }
  void tune(std::int64_t /*offset_hz*/) override {}
  void play(Instant /*due*/, std::span<const std::int16_t> /*pcm*/) override {}

  void transmit(const radio::SampleBlock& burst) override {
    bursts_.emplace_back(burst.first, std::vector(burst.samples.begin(), burst.samples.end()));
  }

  Duration busy{};
  /// For each relayed frame: the packet that completed it, and then the work until it left again.
  std::vector<Duration> turnarounds;

 private:
  void note(Instant /*time*/, const flowgraphs::NodeEvent& event) {
    const auto* heard = std::get_if<flowgraphs::BurstHeard>(&event);
    const auto* sent = std::get_if<flowgraphs::BurstSent>(&event);
    has_heard_voice_ =
        has_heard_voice_ || (heard != nullptr && mac::carries_speech(heard->parcel.body));
    if (sent != nullptr && mac::carries_speech(sent->parcel.body)) {
      turnarounds.push_back((has_heard_voice_ ? Duration() : decoding_) + (Wall::now() - began_));
    }
  }

  air::Medium& medium_;
  std::size_t site_;
  voice::RecordedMicrophone microphone_;
  std::unique_ptr<flowgraphs::Node> node_;
  std::vector<std::pair<SampleIndex, std::vector<Sample>>> bursts_;
  Wall::time_point began_;
  Duration decoding_{};
  bool has_heard_voice_ = false;
};

void measure(const flowgraphs::Profile& profile, double margin_db) {
  air::Medium medium(
      {.waveform = experiment::waveform_of(profile.phy),
       .sites = {{"a", {1000.3, 2, 900}}, {"b", {5000.6, -1, -450}}, {"c", {70.1, 1, 450}}},
       .links = {{0, 1, 0, margin_db}, {1, 2, 0, margin_db}}});
  Bench talker(medium, 0, profile);
  Bench relay(medium, 1, profile);
  Bench listener(medium, 2, profile);
  for (int ms = 1; ms <= duration_ms; ++ms) {
    for (Bench* each : {&talker, &relay, &listener}) {
      each->step(ms / 1e3);
    }
    if (ms == 1) {
      talker.press();
    }
  }
  std::ranges::sort(relay.turnarounds);
  const auto percentile_ms = [&](double share) {
    const auto rank =
        static_cast<std::size_t>(share * static_cast<double>(relay.turnarounds.size()));
    return 1e3 * to_seconds(relay.turnarounds.at(rank));
  };
  const auto load_percent = [](const Bench& node) {
    return 1e5 * to_seconds(node.busy) / duration_ms;
  };
  fmt::print("  {:<10} {:4.0f} dB {:7.2f}% {:7.2f}% {:8} {:8.3f} ms {:8.3f} ms\n", profile.phy.name,
             margin_db, load_percent(talker), load_percent(relay), relay.turnarounds.size(),
             percentile_ms(0.5), percentile_ms(0.999));
}

}  // namespace
}  // namespace talkaround::bench

int main() try {
  using namespace talkaround;
  fmt::print(
      "Share of a core, and processing from a burst's last sample in to its relayed copy out\n"
      "  profile     margin   talker    relay   frames      median       99.9%\n");
  bench::measure(settings::find_profile("wide"), 20);
  bench::measure(settings::find_profile("wide"), 1);
  bench::measure(settings::find_profile("wide-opus"), 20);
  bench::measure(settings::find_profile("narrow"), 20);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
