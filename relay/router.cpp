#include "relay/router.hpp"

#include "core/variants.hpp"

namespace talkaround::relay {
namespace {

// As long as a flooded message can be under way: a frame for each of its repeats.
constexpr double flooded_memory_frames = 16;

}  // namespace

Router::Router(NodeId self, const Settings& settings, mac::FrameShape frame, Random random)
    : shared_{self, settings, frame, random,
              settings.policy({self, settings.threshold_db, frame, random.fork("policy")})},
      flooder_(self, frame, random.fork("flood")) {}

bool Router::repeats_for_all() const {
  return shared_.settings.is_willing && shared_.policy->relaying() != Relaying::never;
}

bool Router::can_relay(Instant now) const {
  return repeats_for_all() && std::ranges::none_of(origins_, [now](const auto& each) {
           return each.second.is_at_hop_limit(now);
         });
}

bool Router::handle_flooded(Instant now, NodeId sender, mac::Message message) {
  shared_.links.handle_sender(now, sender);
  std::erase_if(flooded_, [now](const auto& each) { return now >= each.second; });
  const Instant forgotten = now + shared_.frame.frames(flooded_memory_frames);
  const auto repeat_if_new = [&]<mac::Flooded Kind>(Kind& heard) {
    if (heard.spurt.origin == shared_.self ||
        !flooded_.try_emplace({heard.spurt.origin, heard.serial}, forgotten).second) {
      return false;
    }
    if (heard.repeats-- > 0 && repeats_for_all()) {
      shared_.outgoing.push({heard});
    }
    return true;
  };
  return std::visit(Overloaded{repeat_if_new, [](auto& /*other*/) { return false; }}, message);
}

void Router::handle_fragment(Instant now, NodeId sender, const mac::GroupFragment& heard) {
  shared_.links.handle_sender(now, sender);
  if (repeats_for_all()) {
    flooder_.handle_fragment(now, heard, shared_.links.neighbours());
  }
}

void Router::handle_heard(Instant now, const mac::Heard& heard) {
  shared_.links.handle_heard(now, heard);
  if (const auto* check = std::get_if<mac::LinkCheck>(&heard.message)) {
    handle_link_check(now, heard.sender, *check);
  } else if (const NodeId origin = spurt_of(heard.message).origin; origin != shared_.self) {
    origins_.try_emplace(origin, origin, shared_).first->second.handle_heard(now, heard);
  }
  note_collision(now, heard.message);
}

void Router::handle_link_check(Instant now, NodeId sender, const mac::LinkCheck& check) {
  if (check.neighbour != shared_.self) {
    return;
  }
  // Whoever asks has chosen this node, and so has heard it.
  shared_.return_links.handle_proof(now, sender);
  if (!check.is_answer) {
    shared_.outgoing.push({mac::LinkCheck{check.spurt, sender, true}});
  }
}

void Router::note_collision(Instant now, const mac::Message& message) {
  if (std::holds_alternative<mac::Collision>(message)) {
    for (auto& [id, origin] : origins_) {
      origin.handle_collision(now);
    }
  }
}

void Router::handle_own(Instant now, mac::Outgoing outgoing) {
  const auto name_next_hop = [&]<mac::Upstream Kind>(Kind& message) {
    const auto found = origins_.find(message.spurt.origin);
    message.next_hop =
        found == origins_.end() ? message.spurt.origin : found->second.first_hop(now);
  };
  std::visit(Overloaded{name_next_hop, [](auto& /*other*/) {}}, outgoing.message);
  note_collision(now, outgoing.message);
  if (std::holds_alternative<mac::Voice>(outgoing.message)) {
    shared_.was_needed = true;
  }
  shared_.outgoing.push(std::move(outgoing));
}

void Router::handle_timeout(Instant now) {
  flooder_.handle_timeout(now, shared_.links.neighbours());
  for (auto& [id, origin] : origins_) {
    if (now >= origin.deadline()) {
      origin.handle_timeout(now);
    }
  }
  std::erase_if(origins_, [now](const auto& each) { return each.second.has_expired(now); });
}

void Router::handle_shutdown(Instant now) {
  for (auto& [id, origin] : origins_) {
    origin.handle_shutdown(now);
  }
}

std::optional<Instant> Router::poll_deadline() const {
  std::optional<Instant> deadline = flooder_.poll_deadline();
  for (const auto& [id, origin] : origins_) {
    deadline = earliest(deadline, origin.deadline());
  }
  return deadline;
}

std::optional<Path> Router::route_to(NodeId origin) const {
  const auto found = origins_.find(origin);
  return found == origins_.end() ? std::nullopt : found->second.route();
}

}  // namespace talkaround::relay
