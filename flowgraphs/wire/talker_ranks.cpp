#include "flowgraphs/wire/talker_ranks.hpp"

namespace talkaround::flowgraphs::wire {

void TalkerRanks::handle_heard(const BurstHeard& heard) {
  const auto* direct = std::get_if<mac::Message>(&heard.parcel.body);
  const auto* of_cell = std::get_if<mac::cell::Message>(&heard.parcel.body);
  const auto take_in_full = [this](const auto* message) {
    if (message != nullptr) {
      claims_[message->spurt.origin] = {message->spurt, {message->priority, message->is_permanent}};
    }
  };
  // These can show a talker before its speech does, but do not say whether it is permanent.
  const auto take_if_new = [this](const auto* message) {
    if (message != nullptr && claims_[message->spurt.origin].spurt != message->spurt) {
      claims_[message->spurt.origin] = {message->spurt, {message->priority}};
    }
  };
  take_in_full(std::get_if<mac::Voice>(direct));
  take_in_full(of_cell != nullptr ? std::get_if<mac::cell::Taken>(&of_cell->content) : nullptr);
  take_if_new(std::get_if<mac::Taken>(direct));
  take_if_new(std::get_if<mac::Ack>(direct));
}

Talker TalkerRanks::of(NodeId talker) const {
  const auto found = claims_.find(talker);
  return found == claims_.end() ? Talker() : found->second.rank;
}

}  // namespace talkaround::flowgraphs::wire
