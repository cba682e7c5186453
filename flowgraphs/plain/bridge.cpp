#include "flowgraphs/plain/bridge.hpp"

namespace talkaround::flowgraphs::plain {
namespace {

// Longer than a fade, and than a receiver takes to find a signal again after it has sent.
constexpr Duration others_longest_pause = 500ms;

}  // namespace

Bridge::Bridge(const NodeSettings& settings, NodePorts ports)
    : plain_(settings.plain.value()),
      talk_limit_(settings.floor.talk_limit),
      ports_(std::move(ports)),
      inward_(settings, *ports_.wire),
      outward_(settings),
      radio_(settings, {.microphone = outward_,
                        .speaker = *this,
                        .on_event = std::bind_front(&Bridge::handle_event, this),
                        .radio = ports_.radio}) {}

void Bridge::handle_samples(const radio::SampleBlock& packet) {
  const bool is_first = std::exchange(now_, time_of_sample(packet.first)) == Instant{};
  ports_.wire->reports.collect([&](const wire::Report& report) {
    // What was said before its radio was up is stale.
    if (!is_first || !std::holds_alternative<wire::Speech>(report.content)) {
      handle_report(report);
    }
  });
  inward_.handle_tick(now_, radio_.is_deaf());
  follow_others();
  outward_.handle_tick(now_, (is_channel_busy_ && !inward_.is_stuck()) ||
                                 (others_ && now_ < others_->since + talk_limit_));
  if (const bool is_down = outward_.wants_key(); std::exchange(is_key_down_, is_down) != is_down) {
    radio_.handle_command(now_, is_down ? Command(command::Press()) : command::Release());
  }
  radio_.handle_samples(packet);
}

void Bridge::follow_others() {
  const std::optional<Instant> heard =
      others_ && radio_.is_deaf() ? now_ : radio_.others_last_heard();
  if (heard && now_ < *heard + others_longest_pause) {
    others_ = {others_ ? others_->since : now_, *heard + others_longest_pause};
  } else if (others_ && now_ >= others_->until) {
    others_.reset();
  }
}

void Bridge::handle_shutdown(Instant at, floor::Ending reason) {
  radio_.handle_shutdown(at, reason);
  inward_.handle_shutdown();
}

void Bridge::play(Instant due, std::span<const std::int16_t> pcm) {
  ports_.speaker.play(due, pcm);
  inward_.handle_speech(now_, pcm);
}

void Bridge::handle_report(const wire::Report& report) {
  inward_.handle_report(now_, report);
  if (report.group == 0 && report.node != channel_user) {
    outward_.handle_report(now_, report);
    if (std::holds_alternative<wire::Talker>(report.content) && report.node != NodeId::none) {
      radio_.restart_talk_limit();
    }
  }
}

void Bridge::handle_event(Instant time, const NodeEvent& event) {
  ports_.on_event(time, event);
  if (const auto* heard = std::get_if<PlainReception>(&event)) {
    is_channel_busy_ = !heard->is_over;
    inward_.handle_signal(now_, !heard->is_over && is_for_group(heard->reception));
  } else if (const auto* ended = std::get_if<floor::Ended>(std::get_if<floor::Event>(&event));
             ended != nullptr && ended->by == floor::Ending::time_limit) {
    outward_.handle_time_limit();
  }
}

// Some M17 radios spell out "ALL" in place of the broadcast address.
bool Bridge::is_for_group(const Reception& reception) const {
  const std::array<std::string_view, 4> ours{phy::m17::broadcast_name, "ALL", plain_.callsign,
                                             plain_.destination};
  return plain_.mode == Mode::fm || std::ranges::count(ours, reception.destination) > 0;
}

}  // namespace talkaround::flowgraphs::plain
