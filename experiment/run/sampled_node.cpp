#include "experiment/run/sampled_node.hpp"

#include "core/files.hpp"
#include "experiment/run/operator.hpp"
#include "flowgraphs/sample_path.hpp"
#include "observe/recordings/recorder.hpp"
#include "settings/key_file.hpp"

namespace talkaround::experiment {
namespace {

// A node that is killed then leaves a log that is nearly whole.
constexpr double flush_interval_s = 0.1;

// The end of the air looks to a virtual USRP like being unplugged.
std::optional<radio::SampleBlock> next_packet(radio::Radio& radio) try {
  return radio.receive();
} catch (const radio::RadioLost&) {
  return std::nullopt;
}

std::unique_ptr<observe::Recorder> recorder_for(const ScenarioNode& node,
                                                const std::filesystem::path& name) {
  if (!node.is_recorded) {
    return nullptr;
  }
  auto recorder = std::make_unique<observe::Recorder>(name, node.settings);
  replace_private_file(name.string() + ".key",
                       settings::KeyFile{node.settings.groups.front().key}.text());
  return recorder;
}

}  // namespace

void run_sampled_node(const Scenario& scenario, std::size_t index, radio::Radio& radio,
                      const ResultFolder& folder, live::Tap* tap, Cords& cords) {
  OutputFile log(folder.event_part_of(scenario.names[index]));
  const auto recorder =
      recorder_for(scenario.nodes[index], folder.recording_of(scenario.names[index]));
  Operator user(
      scenario, index, flowgraphs::through_samples(radio, {live::scope_of(tap), recorder.get()}),
      folder, tap, [&log](const observe::Event& event) { log.write(event.line()); }, nullptr,
      &radio, cords.wire_of(index));
  std::optional<SampleIndex> next_sample;
  double next_flush_s = 0;
  while (const std::optional<radio::SampleBlock> packet = next_packet(radio)) {
    const double deaf_from_s = user.time_s();
    cords.serve(index, user.time_s(), user.is_on());
    user.handle_samples(*packet);
    if (const auto expected = std::exchange(next_sample, packet->end());
        expected && packet->first > *expected) {
      log.write(user.lines().of_gap(deaf_from_s, user.time_s()).line());
    }
    if (user.time_s() >= next_flush_s) {
      log.flush();
      next_flush_s = user.time_s() + flush_interval_s;
    }
    if (recorder) {
      if (!user.is_on() || scenario.nodes[index].settings.plain) {
        recorder->handle_samples(*packet);
      }
      recorder->service();
    }
  }
  user.finish(radio.counters());
  log.flush();
  if (recorder) {
    recorder->finish();
  }
}

}  // namespace talkaround::experiment
