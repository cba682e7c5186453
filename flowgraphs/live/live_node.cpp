#include "flowgraphs/live/live_node.hpp"

#include "flowgraphs/event_json.hpp"

namespace talkaround::flowgraphs {

LiveNode::LiveNode(const RadioFile& file, const std::filesystem::path& events_file,
                   const NoticeHandler& on_notice)
    : radio_(file, on_notice),
      log_(events_file.empty() ? std::nullopt
                               : std::optional(OutputFile(events_file, std::ios::app))),
      microphone_(voice::open_microphone(
          file.may_transmit() ? file.microphone : voice::AudioPort{voice::AudioPort::Kind::none},
          file.node.profile->codec.rate_hz)),
      speaker_(voice::open_speaker(file.speaker, file.node.profile->codec.rate_hz)),
      status_{file.name, file.node.id, file.may_transmit()},
      node_(radio_.settings(), radio_.counters_at_start(), Random::from_entropy(),
            {radio_.radio(), *microphone_, *speaker_, [this](Instant time, const NodeEvent& event) {
               events_.post({time, event});
             }}) {
  if (log_) {
    log_->write(events_header());
  }
  radio_.start(std::bind_front(&LiveNode::handle_packet, this), node_.counters());
}

LiveNode::~LiveNode() { radio_.abort(); }

bool LiveNode::handle_packet(const radio::SampleBlock& packet) {
  const Instant now = time_of_sample(packet.first);
  if (is_stopping_ && !stops_at_) {
    node_.handle_shutdown(now, floor::Ending::power_off);
    // Long enough for a release to find its slot and leave.
    stops_at_ = now + 2 * radio_.settings().profile->frame.duration;
  }
  key_moves_.collect(
      [&](bool is_down) { is_down ? node_.handle_press(now) : node_.handle_release(now); });
  node_.handle_samples(packet);
  return !is_due(stops_at_, now);
}

bool LiveNode::service() {
  const bool is_running = radio_.service();
  microphone_->service();
  collect_events();
  return is_running;
}

void LiveNode::collect_events() {
  speaker_->service();
  const EventLines lines{status_.id, [](NodeId id) { return std::to_string(static_cast<int>(id)); },
                         [](Instant time) { return to_seconds(time.time_since_epoch()); }};
  events_.collect([&](const auto& timed) {
    status_.update(timed.second);
    if (log_) {
      log_->write(lines.of(timed.first, timed.second));
    }
  });
  if (log_) {
    log_->flush();
  }
  status_.forget_old_margins();
  status_.radio = radio_.radio_counters();
}

void LiveNode::finish() {
  is_stopping_ = true;
  radio_.finish();
  collect_events();
  if (events_.dropped() > 0) {
    throw RunError("{} events were lost, because they could not be written in time",
                   events_.dropped());
  }
}

}  // namespace talkaround::flowgraphs
