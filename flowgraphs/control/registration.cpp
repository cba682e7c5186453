// Who belongs to the cell, and what the control node tells them of it.
#include "flowgraphs/control/call_control.hpp"
#include "mac/cell/membership.hpp"

namespace talkaround::flowgraphs {
namespace {

namespace cell = mac::cell;

constexpr Duration registration_lifetime = 3 * mac::Membership::renewal_interval;

}  // namespace

// Any message will do, since its key shows that the sender is of the group.
void CallControl::note_terminal(Instant now, int group, NodeId terminal) {
  const auto known = members_[group].find(terminal);
  if (known != members_[group].end() && !known->second.expires) {
    return;
  }
  add_member(now, group, terminal,
             {highest_priority_of(group, terminal), now + registration_lifetime});
}

mac::Priority CallControl::highest_priority_of(int group, NodeId id) const {
  if (const auto member = members_[group].find(id); member != members_[group].end()) {
    return member->second.highest;
  }
  const auto& priorities = settings_.infrastructure.priorities;
  return priorities.contains(id) ? priorities.at(id) : mac::Priority::normal;
}

void CallControl::handle_offer(Instant now, int group, NodeId sender, cell::Merit merit) {
  Gateway& serving = gateways_[group];
  // One that misses the downlink may take a talker for dropped who is not.
  const bool would_do_better = merit > serving.chosen.merit && now >= serving.carries_until;
  if (sender == serving.chosen.gateway || now >= serving.expires || would_do_better) {
    if (sender != serving.chosen.gateway) {
      events_.push(GatewayChanged{group, sender});
    }
    serving.chosen = {sender, std::min(merit, cell::Merit::hears_talker)};
    serving.expires = now + cell::gateway_lifetime;
  }
  outgoing_.push({group, {serving.chosen}});
}

bool CallControl::speaks_for(int group, NodeId sender, NodeId member) const {
  const auto serving = gateways_.find(group);
  return sender == member ||
         (serving != gateways_.end() && serving->second.chosen.gateway == sender);
}

void CallControl::attach_wired(Instant now, int group, NodeId member, mac::Priority highest) {
  add_member(now, group, member, {highest});
}

void CallControl::add_member(Instant now, int group, NodeId id, Member member) {
  if (!members_[group].insert_or_assign(id, member).second) {
    return;
  }
  events_.push(MemberChanged{group, id, true});
  if (const Call* call = find_call(group, id, false)) {
    pool_.set_call(call->id, need_of(call->parties));
  }
  settle(now);
}

void CallControl::detach(Instant now, int group, NodeId member) {
  if (members_[group].erase(member) == 0) {
    return;
  }
  events_.push(MemberChanged{group, member, false});
  if (const Call* call = find_call(group, member, true)) {
    end_call(call->id);
  }
  if (Call* call = find_call(group, member, false)) {
    call->arbiter.handle_departure(now, member);
    pool_.set_call(call->id, need_of(call->parties));
  }
  settle(now);
}

// The parts go in another order each time, since a terminal that is talking in direct mode is deaf
// in the same slot of every frame.
void CallControl::answer_registration(int group, NodeId terminal) {
  first_session_part_ = (first_session_part_ + 1) % cell::session_parts;
  outgoing_.push(
      {group, {cell::Registered{group, epoch_, members_[group].at(terminal).highest}, terminal}});
  for (int sent = 0; sent < cell::session_parts; ++sent) {
    const int part = (first_session_part_ + sent) % cell::session_parts;
    cell::Session session{part, settings_.profile->codec.number, settings_.infrastructure.streams};
    std::copy_n(&settings_.infrastructure.bearer_key.bytes.at(part * sizeof(mac::Octets)),
                sizeof(mac::Octets), session.key.begin());
    outgoing_.push({group, {session}});
  }
}

void CallControl::announce(Instant now) {
  outgoing_.push({0,
                  {cell::Announcement{epoch_, settings_.profile->codec.number,
                                      pool_.active_streams(), pool_.first_stream_slot()}}});
  // Less often where signalling has no voice slot to overflow into, and then not always in one
  // slot, which a call in direct mode may be spoiling.
  next_announcement_ = now + frame_.frames(spare_slots() != 0 ? 1 : 8.0 / 3);
  std::erase_if(gateways_, [&](const auto& each) {
    const bool is_gone = now >= each.second.expires + 2 * cell::gateway_lifetime;
    if (is_gone) {
      events_.push(GatewayChanged{each.first, NodeId::none});
    }
    return is_gone;
  });
  for (int group = 0; group < std::ssize(members_); ++group) {
    const auto lapsed = std::ranges::find_if(
        members_[group], [now](const auto& each) { return is_due(each.second.expires, now); });
    if (lapsed != members_[group].end()) {
      detach(now, group, lapsed->first);
    }
  }
}

std::vector<NodeId> CallControl::radios_in(const CallParties& parties) const {
  std::vector<NodeId> radios;
  for (const auto& [id, member] : members_[parties.group]) {
    if (member.expires && (!parties.is_individual() || parties.has(id))) {
      radios.push_back(id);
    }
  }
  return radios;
}

}  // namespace talkaround::flowgraphs
