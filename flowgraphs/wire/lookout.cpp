#include "flowgraphs/wire/lookout.hpp"

namespace talkaround::flowgraphs::wire {
namespace {

// A talker shows itself in every frame.
constexpr Duration sighting_interval = 1s;

}  // namespace

Lookout::Lookout(const NodeSettings& settings, Wire& wire, NodeEventHandler next)
    : group_count_(static_cast<int>(wired_groups_of(settings).size())),
      wire_(wire),
      next_(std::move(next)) {
  wire_.is_node_off = false;
}

void Lookout::operator()(Instant now, const NodeEvent& event) {
  if (const auto* heard = std::get_if<BurstHeard>(&event)) {
    handle_heard(now, *heard);
  } else if (const auto* played = std::get_if<FramePlayed>(&event)) {
    report(now, played->source.group, played->source.spurt.origin, Sighting::heard_through_others);
  } else if (const auto* note = std::get_if<messaging::MessageEvent>(&event)) {
    handle_note(now, *note);
  } else if (const auto* member = std::get_if<MemberChanged>(std::get_if<ControlEvent>(&event));
             member != nullptr && !member->is_attached) {
    report(now, member->group, member->member, Sighting::left);
  }
  next_(now, event);
}

void Lookout::handle_heard(Instant now, const BurstHeard& heard) {
  const int group = heard.parcel.group;
  const auto* message = std::get_if<mac::Message>(&heard.parcel.body);
  if (group == mac::whole_channel) {
    return;
  }
  report(now, group, heard.sender, Sighting::heard);
  if (const auto* voice = std::get_if<mac::Voice>(message)) {
    report(now, group, voice->spurt.origin, Sighting::heard_through_others);
  } else if (const auto* ack = std::get_if<mac::ForwardedAck>(message)) {
    report(now, group, ack->listener, Sighting::heard_through_others);
  } else if (const auto* own =
                 std::get_if<mac::OwnPosition>(std::get_if<mac::Post>(&heard.parcel.body))) {
    report(now, group, own->sender, Sighting::heard_through_others);
  }
}

void Lookout::handle_note(Instant now, const messaging::MessageEvent& event) {
  if (const auto* received = std::get_if<messaging::NoteReceived>(&event)) {
    report(now, received->letter.group, received->letter.datagram.source,
           Sighting::heard_through_others);
  } else if (const auto* reported = std::get_if<messaging::NoteReported>(&event)) {
    report(now, reported->group, reported->by, Sighting::heard_through_others);
  } else if (const auto* place = std::get_if<messaging::PositionReport>(&event);
             place != nullptr && place->group < group_count_) {
    wire_.reports.post({place->group, place->radio, *place});
  }
}

void Lookout::report(Instant now, int group, NodeId radio, Sighting sighting) {
  if (radio == NodeId::none || group >= group_count_) {
    return;
  }
  const auto [quiet_until, is_first] = quiet_until_.try_emplace({group, radio, sighting});
  if (is_first || now >= quiet_until->second || sighting == Sighting::left) {
    quiet_until->second = now + sighting_interval;
    wire_.reports.post({group, radio, sighting});
  }
}

}  // namespace talkaround::flowgraphs::wire
