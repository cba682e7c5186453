// How a listener gets a relay and gives it up. route_finder.cpp chooses it.

#include <algorithm>

#include "relay/route_finder.hpp"

namespace talkaround::relay {
namespace {

// One frame for the request to find its slot, and the rest for the relay's Ack or first burst.
constexpr double request_interval_frames = 2.5;
constexpr double poll_frames = 2.25;
constexpr int most_unanswered_requests = 3;
constexpr double shunning_frames = 50;
constexpr double refusal_frames = 250;

// How long a new path has to work before the old one is let go.
constexpr double proving_frames = 6;
constexpr double deactivation_repeat_frames = 3;
constexpr int most_deactivations = 2;

}  // namespace

void RouteFinder::handle_heard(Instant now, const mac::Heard& heard, double margin_db) {
  const bool knew_nobody = around_.all().empty();
  around_.handle_heard(now, heard, margin_db, route_ ? route_->sender : NodeId::none);
  if (knew_nobody && !around_.all().empty()) {
    collect_acks(now);
  }
  const auto* response = std::get_if<mac::RelayResponse>(&heard.message);
  const auto* reject = std::get_if<mac::RelayReject>(&heard.message);
  const auto* complete = std::get_if<mac::DeactivateComplete>(&heard.message);
  if (response != nullptr && poll_) {
    poll_->responders.insert(heard.sender);
    poll_->awaited.erase(heard.sender);
  } else if (reject != nullptr && reject->requester == self_) {
    handle_reject(now, heard.sender, reject->reason);
  } else if (complete != nullptr && complete->requester == self_ && !is_in_use(heard.sender)) {
    engaged_.erase(heard.sender);
  }
}

void RouteFinder::handle_reject(Instant now, NodeId relay, mac::Refusal reason) {
  if (const auto found = around_.all().find(relay); found != around_.all().end()) {
    // One that has no speech now may have it again by its next Ack.
    found->second.known_until = now;
    found->second.refuses_until =
        now + frame_.frames(reason == mac::Refusal::no_speech ? 0 : refusal_frames);
  }
  if (poll_) {
    poll_->awaited.erase(relay);
  } else if (!is_in_use(relay) && engaged_.erase(relay) > 0) {
    next_request_ = now;
  }
}

void RouteFinder::adopt(const Context& context, const Path& path) {
  const auto engagement = engaged_.find(path.sender);
  const bool knows_of_us =
      engagement != engaged_.end() && engagement->second.deactivations_sent == 0;
  route_ = path;
  was_working_ = true;
  poll_.reset();
  for (auto& [relay, each] : engaged_) {
    each.release_at = context.now + frame_.frames(proving_frames);
  }
  if (path.hops > 1 && policy_.uses_requests()) {
    engaged_[path.sender] = {};
    if (!knows_of_us) {
      context.outgoing.push({choice_of<mac::RelayAccept>(context, path.sender)});
    }
  }
}

/// False if the relay has been asked too often already, as over a one-way link, and is now shunned.
bool RouteFinder::count_request(Instant now, NodeId relay) {
  const auto found = around_.all().find(relay);
  if (found == around_.all().end()) {
    return false;
  }
  Neighbour& neighbour = found->second;
  if (neighbour.unanswered_requests++ < most_unanswered_requests) {
    return true;
  }
  neighbour.unanswered_requests = 0;
  neighbour.shunned_until = now + frame_.frames(shunning_frames);
  return false;
}

void RouteFinder::ask(const Context& context, const std::optional<Path>& wanted) {
  const Instant now = context.now;
  std::optional<Path> chosen = wanted;
  if (poll_) {
    if (now < poll_->ends && (!poll_->awaited.empty() || poll_->responders.empty())) {
      return;
    }
    // It takes what answers it has. With none, it polls again.
    chosen = best_path(context, Among::responders);
    for (const NodeId silent : poll_->awaited) {
      count_request(now, silent);
    }
    poll_.reset();
  } else if (now < next_request_) {
    return;
  } else if (settings_.handshake == Handshake::poll &&
             !(wanted && engaged_.contains(wanted->sender))) {
    // An Accept that may have been lost is repeated without polling again.
    start_poll(context);
    return;
  }
  if (!chosen || around_.carries(now, chosen->sender) || !count_request(now, chosen->sender)) {
    return;
  }
  const NodeId relay = chosen->sender;
  next_request_ = now + paced(request_interval_frames);
  engaged_[relay] = {next_request_ + frame_.frames(proving_frames)};
  const bool has_lost_route = route_ && !is_working(now);
  const bool has_room = 2 * links_.neighbours() <= frame_.signalling_slots;
  for (int left = has_lost_route && has_room ? frame_.urgent_sendings() : 1; left > 0; --left) {
    if (settings_.handshake == Handshake::poll) {
      context.outgoing.push({choice_of<mac::RelayAccept>(context, relay)});
    } else {
      context.outgoing.push({choice_of<mac::RelayRequest>(context, relay)});
    }
  }
}

void RouteFinder::start_poll(const Context& context) {
  poll_ = {context.now + paced(poll_frames)};
  next_request_ = poll_->ends;
  mac::RelayPoll message{context.spurt};
  std::vector<Path> left = paths(context, Among::known);
  std::erase_if(left, [&](const Path& path) { return around_.carries(context.now, path.sender); });
  for (NodeId& candidate : message.candidates) {
    if (const std::optional<Path> best = policy_.best_of(left)) {
      poll_->awaited.insert(candidate = best->sender);
      std::erase_if(left, [&](const Path& path) { return path.sender == candidate; });
    }
  }
  context.outgoing.push({message});
}

bool RouteFinder::has_relays_to_release() const {
  return std::ranges::any_of(engaged_, [this](const auto& each) { return !is_in_use(each.first); });
}

void RouteFinder::release_relays(const Context& context, bool is_leaving) {
  if (is_leaving) {
    route_.reset();
    was_working_ = false;
  }
  // A crowd has no slots to spare. The relay learns of it from this node's next Ack.
  if (links_.crowding() > 1) {
    std::erase_if(engaged_, [&](const auto& each) {
      return !is_in_use(each.first) && context.now >= each.second.release_at;
    });
  }
  for (auto& [relay, engagement] : engaged_) {
    if (!is_in_use(relay) && (is_leaving || context.now >= engagement.release_at)) {
      context.outgoing.push({mac::RelayDeactivate{context.spurt, relay}});
      ++engagement.deactivations_sent;
      engagement.release_at = context.now + paced(deactivation_repeat_frames);
    }
  }
  std::erase_if(engaged_, [](const auto& each) {
    return each.second.deactivations_sent >= most_deactivations;
  });
}

}  // namespace talkaround::relay
