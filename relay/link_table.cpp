#include "relay/link_table.hpp"

#include <utility>

namespace talkaround::relay {
namespace {

constexpr int averaged_samples = 12;

// Under Rayleigh fading, the mean power lies this far above the mean of its decibels.
constexpr double mean_over_mean_of_db = 2.5;

// Two samples of a Rayleigh link differ by this much three times in five. On a steady link only a
// collision makes them.
constexpr double least_change_db = 3;
constexpr double least_changing_share = 0.3;
constexpr double compared_samples = 16;
// At walking pace, bursts this close together differ by as much one time in five.
constexpr Duration longest_fast_gap = 50ms;
constexpr double least_fast_changing_share = 0.35;
constexpr double fast_compared_samples = 8;

// A question or its answer is lost about one time in three.
constexpr int most_unanswered = 5;

}  // namespace

const Offer* Link::offer(NodeId talker, Instant talk_time) const {
  const auto found = offers.find(talker);
  return found != offers.end() && talk_time < found->second.until ? &found->second : nullptr;
}

void LinkTable::handle_burst(Instant now, NodeId sender, double margin_db, bool is_signalling) {
  crowding_.handle_heard(now, is_signalling, neighbours());
  if (now >= next_census_) {
    next_census_ = now + 1s;
    links_.erase_if([&](const Link& link) { return now >= link.last_heard + lifetime_; });
  }
  if (sender == NodeId::none) {
    return;
  }
  Link& link = links_.find_or_add(sender);
  const double change_db = std::abs(margin_db - std::exchange(link.last_db, margin_db));
  if (now - std::exchange(link.last_heard, now) < longest_fast_gap) {
    fast_changing_share_ +=
        ((change_db >= least_change_db ? 1 : 0) - fast_changing_share_) / fast_compared_samples;
  }
  link.recent_db.add(margin_db);
  if (now >= link.next_sample) {
    link.next_sample = now + rule_of(Timer::sample).length(frame_);
    sample(link, margin_db);
  }
}

void LinkTable::sample(Link& link, double margin_db) {
  if (link.samples > 0) {
    const double change = std::abs(margin_db - link.last_sample_db) >= least_change_db ? 1 : 0;
    changing_share_ += (change - changing_share_) / compared_samples;
  }
  link.samples = std::min(link.samples + 1, averaged_samples);
  link.mean_db += (margin_db - link.mean_db) / link.samples;
  link.last_sample_db = margin_db;
}

void LinkTable::handle_question(Instant now, NodeId neighbour) {
  if (Link* link = find(neighbour); link != nullptr && link->unanswered++ >= most_unanswered) {
    link->one_way_until = now + rule_of(Timer::one_way).length(frame_);
  }
}

void LinkTable::handle_proof(Instant now, NodeId neighbour) {
  if (Link* link = find(neighbour)) {
    link->unanswered = 0;
    link->one_way_until = now;
    link->proven_until = now + rule_of(Timer::proof).length(frame_);
  }
}

bool LinkTable::is_fading() const { return changing_share_ >= least_changing_share; }

bool LinkTable::fades_fast() const { return fast_changing_share_ >= least_fast_changing_share; }

double LinkTable::margin_db(const Link& link) const {
  return is_fading() ? rounded(link.mean_db + mean_over_mean_of_db, 1) : link.recent_db.median();
}

bool LinkTable::is_one_way(Instant now, NodeId neighbour) const {
  const Link* link = find(neighbour);
  return link != nullptr && now < link->one_way_until;
}

}  // namespace talkaround::relay
