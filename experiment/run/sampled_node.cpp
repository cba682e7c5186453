#include "experiment/run/sampled_node.hpp"

#include "flowgraphs/sample_path.hpp"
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

SampledNode::SampledNode(const Scenario& scenario, std::size_t index, radio::Radio& radio,
                         const ResultFolder& folder, live::Tap* tap, Cords& cords)
    : index_(index),
      is_plain_(scenario.nodes[index].settings.plain.has_value()),
      radio_(radio),
      cords_(cords),
      log_(folder.event_part_of(scenario.names[index])),
      recorder_(recorder_for(scenario.nodes[index], folder.recording_of(scenario.names[index]))),
      user_(
          scenario, index,
          flowgraphs::through_samples(radio, {live::scope_of(tap), recorder_.get()}), folder, tap,
          [this](LogEntry entry) { log_.write(std::move(entry).take().line()); }, nullptr, &radio,
          cords.wire_of(index)) {}

void SampledNode::run() {
  while (const std::optional<radio::SampleBlock> packet = next_packet(radio_)) {
    const double deaf_from_s = user_.time_s();
    cords_.serve(index_, user_.time_s(), user_.is_on());
    user_.handle_samples(*packet);
    if (const auto expected = std::exchange(next_sample_, packet->end());
        expected && packet->first > *expected) {
      log_.write(user_.lines().of_gap(deaf_from_s, user_.time_s()).line());
    }
    if (user_.time_s() >= next_flush_s_) {
      log_.flush();
      next_flush_s_ = user_.time_s() + flush_interval_s;
    }
    if (recorder_) {
      if (!user_.is_on() || is_plain_) {
        recorder_->handle_samples(*packet);
      }
      recorder_->service();
    }
  }
}

void SampledNode::finish() {
  user_.finish(radio_.counters());
  log_.flush();
  if (recorder_) {
    recorder_->finish();
  }
}

}  // namespace talkaround::experiment
