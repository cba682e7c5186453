#include "relay/route_finder.hpp"

#include <algorithm>
#include <vector>

namespace talkaround::relay {
namespace {

constexpr int most_hops = 2;

// The route in use counts as this much better, so that measurement noise does not move it.
constexpr double hysteresis_db = 2;

constexpr int voice_timeout_frames = 5;
constexpr int acks_until_forgotten = 3;
constexpr int ack_collecting_frames = 4;

// One frame for the request to find its slot, one for the relay's first burst, and one to spare.
constexpr int request_interval_frames = 3;
constexpr int most_unanswered_requests = 3;
constexpr Duration shunning_time = 2s;

/// The median of the last three, so that one burst spoilt by a collision decides nothing.
double typical_value_db(std::deque<double>& recent_db, double newest_db) {
  recent_db.push_back(newest_db);
  if (recent_db.size() > 3) {
    recent_db.pop_front();
  }
  std::vector<double> sorted(recent_db.begin(), recent_db.end());
  std::ranges::sort(sorted);
  return sorted[sorted.size() / 2];
}

}  // namespace

RouteFinder::RouteFinder(NodeId origin, Settings settings, mac::FrameShape frame)
    : origin_(origin), settings_(settings), frame_(frame) {}

void RouteFinder::await_acks(Instant now) {
  next_request_ = now + ack_collecting_frames * frame_.duration;
}

void RouteFinder::handle_heard(Instant now, const mac::Heard& heard, Duration ack_interval) {
  const auto* voice = std::get_if<mac::Voice>(&heard.message);
  const auto* ack = std::get_if<mac::Ack>(&heard.message);
  if (voice == nullptr && ack == nullptr) {
    return;
  }
  Neighbour& neighbour = neighbours_[heard.sender];
  if (now >= neighbour.heard_until) {
    neighbour.recent_values_db.clear();
  }
  neighbour.path.sender = heard.sender;
  if (voice != nullptr) {
    neighbour.path.hops = voice->hops + 1;
    neighbour.relay_slot = heard.voice_slot;
    neighbour.voice_until = now + voice_timeout_frames * frame_.duration;
    neighbour.heard_until = std::max(neighbour.heard_until, neighbour.voice_until);
    neighbour.unanswered_requests = 0;
  } else {
    neighbour.path.hops = ack->hops + 1;
    neighbour.path.quantity =
        std::max(0, ack->quantity - static_cast<int>(is_in_use(heard.sender)));
    neighbour.relay_slot = ack->relay_slot;
    neighbour.heard_until = now + acks_until_forgotten * ack_interval;
  }
  const double sender_value_db = voice != nullptr ? voice->value_db : ack->value_db;
  neighbour.path.value_db =
      typical_value_db(neighbour.recent_values_db, std::min(sender_value_db, heard.margin_db));
}

std::optional<Path> RouteFinder::best_path(Instant now, bool needs_voice) const {
  std::vector<Path> paths;
  for (const auto& [sender, neighbour] : neighbours_) {
    const bool can_be_asked = !needs_voice && sender != origin_ && now < neighbour.heard_until &&
                              now >= neighbour.shunned_until && neighbour.path.hops <= most_hops;
    if (now < neighbour.voice_until || can_be_asked) {
      paths.push_back(neighbour.path);
      paths.back().value_db += is_in_use(sender) ? hysteresis_db : 0;
    }
  }
  const std::optional<Path> best = choose_path(paths, settings_.policy, settings_.threshold_db);
  return best ? std::optional(neighbours_.at(best->sender).path) : std::nullopt;
}

std::optional<NodeId> RouteFinder::reconsider(Instant now) {
  // The route moves only to where speech already arrives, so the new path is made before the old
  // one is broken.
  if (const std::optional<Path> working = best_path(now, true)) {
    route_ = working;
  }
  const std::optional<Path> wanted = best_path(now, false);
  if (settings_.policy == Policy::off || !wanted || now < next_request_) {
    return std::nullopt;
  }
  Neighbour& relay = neighbours_.at(wanted->sender);
  if (now < relay.voice_until) {
    return std::nullopt;
  }
  if (relay.unanswered_requests++ == most_unanswered_requests) {
    relay.unanswered_requests = 0;
    relay.shunned_until = now + shunning_time;
    return reconsider(now);
  }
  next_request_ = now + request_interval_frames * frame_.duration;
  return wanted->sender;
}

unsigned RouteFinder::busy_slots(Instant now, NodeId except) const {
  unsigned slots = 0;
  for (const auto& [sender, neighbour] : neighbours_) {
    if (sender != except && now < neighbour.heard_until && neighbour.relay_slot != mac::main_slot) {
      slots |= 1U << neighbour.relay_slot;
    }
  }
  return slots;
}

}  // namespace talkaround::relay
