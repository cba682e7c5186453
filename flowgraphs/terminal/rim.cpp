#include "flowgraphs/terminal/rim.hpp"

#include "core/variants.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr int echo_memory_frames = 100;

}  // namespace

Rim::Rim(const NodeSettings& settings, CellMode& cell, DirectGroups& direct, Random random)
    : frame_(settings.profile->frame.duration), cell_(cell), direct_(direct) {
  for (int group = 0; group < direct.size(); ++group) {
    gateways_.emplace_back(settings.id, settings.profile->cell_frame, Random(random()));
  }
}

void Rim::handle_heard(Instant now, const HeardInCell& heard) {
  gateways_[heard.group].handle_downlink(now, heard.content);
  collect(now, heard.group);
}

void Rim::handle_heard(Instant now, const HeardDirectly& heard) {
  gateways_[heard.group].handle_heard(now, heard.message);
  if (heard.is_followed) {
    gateways_[heard.group].handle_direct_speech(now, std::get<mac::Voice>(heard.message));
  }
  collect(now, heard.group);
}

void Rim::handle_post(Instant now, const mac::GroupPost& heard, bool is_from_cell) {
  while (!crossed_.empty() && now - crossed_.front().at > echo_memory_frames * frame_) {
    crossed_.pop_front();
  }
  const bool is_echo = std::ranges::any_of(crossed_, [&](const Crossed& each) {
    return each.is_from_cell != is_from_cell && each.post == heard;
  });
  if (!is_echo && !std::holds_alternative<mac::OwnPosition>(heard.post) &&
      gateways_[heard.group].is_serving(now)) {
    crossed_.push_back({now, heard, is_from_cell});
    is_from_cell ? direct_[heard.group].handle_post(now, heard) : cell_.handle_post(now, heard);
  }
}

void Rim::handle_tick(Instant now) {
  guard_uplink(now, cell_.floor().uplink_slot());
  for (int group = 0; group < direct_.size(); ++group) {
    if (now >= gateways_[group].poll_deadline()) {
      gateways_[group].handle_timeout(now);
      collect(now, group);
    }
    guard_uplink(now, gateways_[group].uplink_slot());
  }
}

// The radio sends one burst at a time, and a cell's slot cannot be moved.
void Rim::guard_uplink(Instant now, std::optional<int> voice_slot) {
  for (int group = 0; voice_slot && group < direct_.size(); ++group) {
    direct_[group].station().keep_clear(cell_.station().next_start_of(*voice_slot, now),
                                        now + 2 * frame_);
  }
}

void Rim::handle_shutdown(Instant now) {
  for (int group = 0; group < direct_.size(); ++group) {
    gateways_[group].handle_shutdown();
    collect(now, group);
  }
}

void Rim::collect(Instant now, int group) {
  const Overloaded send{
      [&](mac::Message& message) { direct_[group].handle_crossing(now, std::move(message)); },
      [&](mac::cell::Outgoing& outgoing) {
        outgoing.group = group;
        cell_.station().handle_outgoing(std::move(outgoing));
      }};
  while (std::optional<floor::Crossing> crossing = gateways_[group].poll_crossing()) {
    std::visit(send, *crossing);
  }
}

std::optional<Instant> Rim::poll_deadline() const {
  return std::ranges::min_element(gateways_, {}, &floor::Gateway::poll_deadline)->poll_deadline();
}

}  // namespace talkaround::flowgraphs
