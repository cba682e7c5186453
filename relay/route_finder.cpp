// Which path to use. relay_handshake.cpp gets it and gives it up.

#include "relay/route_finder.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::relay {
namespace {

constexpr double grace_frames = 4;

// Every neighbour's first Ack leaves within about a frame. A poll asks them all anyway.
constexpr double direct_collecting_frames = 2;
constexpr double poll_collecting_frames = 0.5;

constexpr double collision_settling_frames = 5;

// A relay that cannot hear this node may stop at any time, so it is only better than a link that
// hardly works.
constexpr double one_way_value_db = 3;

// By chance within these ranges, or two listeners would swap relays for ever.
constexpr std::pair hesitation_frames{2.0, 7.0};
constexpr std::pair settling_frames{12.0, 24.0};

}  // namespace

RouteFinder::RouteFinder(NodeId self, Settings settings, Policy& policy, mac::FrameShape frame,
                         const LinkGauge& links)
    : self_(self),
      settings_(std::move(settings)),
      policy_(policy),
      frame_(frame),
      links_(links),
      around_(frame, links) {}

void RouteFinder::handle_new_spurt(Instant now, Duration pause) {
  around_.skip(pause);
  was_working_ = route_.has_value();
  grace_until_ = route_ ? now + frame_.frames(grace_frames) : now;
  collect_acks(now);
  preferred_ = NodeId::none;
  poll_.reset();
}

void RouteFinder::collect_acks(Instant now) {
  next_request_ =
      now + frame_.frames(settings_.handshake == Handshake::poll ? poll_collecting_frames
                                                                 : direct_collecting_frames);
}

void RouteFinder::handle_first_copy(Instant now, NodeId sender) {
  around_.all().at(sender).leads_until = now + frame_.speech_timeout();
}

void RouteFinder::handle_unsigned_speech(Instant now) {
  // Copies outrun the first Acks, before which there is nobody to ask.
  if (around_.all().empty()) {
    next_request_ = now + frame_.speech_timeout();
  }
  for (auto& [id, neighbour] : around_.all()) {
    if (neighbour.path.hops == 1 || !neighbour.sending_slot ||
        now >= std::min(neighbour.heard_until, neighbour.known_until)) {
      continue;
    }
    neighbour.carries_until = now + frame_.speech_timeout();
    if (engaged_.contains(id)) {
      neighbour.leads_until = neighbour.carries_until;
    }
    neighbour.unanswered_requests = 0;
  }
}

void RouteFinder::handle_collision(Instant now) {
  next_request_ = std::max(next_request_, now + frame_.frames(collision_settling_frames));
}

// A relay's descendants are further from the talker than it is. Of two at the same distance only
// one may take the other, so the better goes first, and then the lower identity.
bool RouteFinder::could_loop(const Context& context, const Neighbour& neighbour) const {
  const Path& path = neighbour.path;
  if (path.hops == 1 || is_in_use(path.sender)) {
    return false;
  }
  if (neighbour.via == self_ || context.duty.counts(path.sender)) {
    return true;
  }
  if (!context.duty.is_active() || !route_ || path.hops <= route_->hops) {
    return false;
  }
  // Without a route it may go further out, but only to a node that has frames before it does.
  if (!is_working(context.now)) {
    return context.now < neighbour.carries_until && context.now >= neighbour.leads_until;
  }
  return path.hops > route_->hops + 1 ||
         (path.sender > self_ && path.value_db < route_->value_db + settings_.hysteresis_db);
}

std::vector<Path> RouteFinder::paths(const Context& context, Among among) const {
  std::vector<Path> found;
  for (const auto& [sender, neighbour] : around_.all()) {
    const bool carries = context.now < neighbour.carries_until;
    const bool can_be_asked = policy_.uses_requests() && neighbour.path.hops > 1 &&
                              context.now < neighbour.known_until &&
                              context.now >= neighbour.refuses_until &&
                              (context.now >= neighbour.shunned_until || among != Among::known);
    const bool qualifies = among == Among::responders
                               ? can_be_asked && poll_->responders.contains(sender)
                               : carries || (among != Among::carrying && can_be_asked);
    if (qualifies && neighbour.path.hops <= settings_.max_hops && !could_loop(context, neighbour)) {
      Path& path = found.emplace_back(neighbour.path);
      path.value_db += carries && is_in_use(sender) ? settings_.hysteresis_db : 0;
      if (path.hops > 1 && context.return_links.is_one_way(context.now, sender)) {
        path.value_db = std::min({path.value_db, one_way_value_db, settings_.threshold_db - 1});
      }
    }
  }
  return found;
}

std::optional<Path> RouteFinder::best_path(const Context& context, Among among) const {
  const std::optional<Path> best = policy_.best_of(paths(context, among));
  return best ? std::optional(around_.all().at(best->sender).path) : std::nullopt;
}

void RouteFinder::reconsider(const Context& context) {
  follow_speech(context);
  if (context.now < grace_until_) {
    return;
  }
  const std::optional<Path> wanted = best_path(context, Among::known);
  if (is_working(context.now) && (!wanted || !has_preferred_long_enough(context, wanted->sender))) {
    return;
  }
  // The route moves only to where speech already arrives, so the new path is made before the old
  // one is broken.
  if (wanted && around_.carries(context.now, wanted->sender)) {
    adopt(context, *wanted);
    settled_until_ =
        context.now + paced(context.random.uniform(settling_frames.first, settling_frames.second));
  } else if (policy_.uses_requests()) {
    // With nobody else to ask, silence may mean only that the slots are crowded.
    ask(context, wanted ? wanted : best_path(context, Among::shunned_too));
  }
}

void RouteFinder::follow_speech(const Context& context) {
  if (is_working(context.now)) {
    route_ = around_.all().at(route_->sender).path;
    was_working_ = true;
    if (route_->hops <= settings_.max_hops) {
      return;
    }
  }
  if (context.now < grace_until_) {
    return;
  }
  // A relay that has fallen silent is not asked until it is heard again.
  if (std::exchange(was_working_, false)) {
    around_.all().at(route_->sender).known_until = context.now;
  }
  if (const std::optional<Path> other = best_path(context, Among::carrying)) {
    adopt(context, *other);
  }
}

bool RouteFinder::has_preferred_long_enough(const Context& context, NodeId wanted) {
  if (std::exchange(preferred_, wanted) != wanted) {
    const double frames = context.random.uniform(hesitation_frames.first, hesitation_frames.second);
    switch_at_ = std::max(settled_until_, context.now + paced(frames));
  }
  return !is_in_use(wanted) && context.now >= switch_at_;
}

NodeId RouteFinder::next_hop(const Context& context) const {
  const std::optional<Path> path =
      is_working(context.now) ? route_ : best_path(context, Among::known);
  return path ? path->sender : context.spurt.origin;
}

NodeId RouteFinder::detour(const Context& context) const {
  const NodeId usual = next_hop(context);
  std::vector<NodeId> others;
  for (const auto& [id, neighbour] : around_.all()) {
    if (id != usual && neighbour.via != self_ && context.now < neighbour.heard_until) {
      others.push_back(id);
    }
  }
  return others.empty() ? usual
                        : others[context.random.integer(0, static_cast<int>(others.size()) - 1)];
}

mac::SlotMask RouteFinder::busy_slots(const Context& context, NodeId relay) const {
  return around_.slots_busy_for(context.now, relay) | mac::mask_of(context.duty.slot());
}

}  // namespace talkaround::relay
