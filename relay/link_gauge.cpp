#include "relay/link_gauge.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

constexpr Duration neighbour_lifetime = 30s;
constexpr Duration census_interval = 1s;

// At walking pace, bursts closer together than this see the same fade.
constexpr Duration sampling_interval = 100ms;
constexpr int averaged_samples = 12;

// Under Rayleigh fading, the mean power lies this far above the mean of its decibels.
constexpr double mean_over_mean_of_db = 2.5;

// Two samples of a Rayleigh link differ by this much three times in five. On a steady link only a
// collision makes them.
constexpr double least_change_db = 3;
constexpr double least_changing_share = 0.3;
constexpr double compared_samples = 16;

}  // namespace

void LinkGauge::handle_heard(Instant now, const mac::Heard& heard) {
  crowding_.handle_heard(now, !std::holds_alternative<mac::Voice>(heard.message), neighbours());
  if (heard.step > 0) {
    return;
  }
  Link& link = link_to(now, heard.sender);
  if (link.samples == 0 || now - link.last_sampled >= sampling_interval) {
    link.last_sampled = now;
    sample(link, heard.margin_db);
  }
}

LinkGauge::Link& LinkGauge::link_to(Instant now, NodeId sender) {
  Link& link = links_[sender];
  link.last_heard = now;
  if (now >= next_census_) {
    next_census_ = now + census_interval;
    std::erase_if(links_, [now](const auto& each) {
      return now - each.second.last_heard > neighbour_lifetime;
    });
  }
  return link;
}

void LinkGauge::sample(Link& link, double margin_db) {
  if (link.samples > 0) {
    const double change = std::abs(margin_db - link.last_db) >= least_change_db ? 1 : 0;
    changing_share_ += (change - changing_share_) / compared_samples;
  }
  link.samples = std::min(link.samples + 1, averaged_samples);
  link.mean_db += (margin_db - link.mean_db) / link.samples;
  link.last_db = margin_db;
}

double LinkGauge::mean_margin_db(NodeId neighbour) const {
  const auto found = links_.find(neighbour);
  return found == links_.end() ? 0
                               : found->second.mean_db + (is_fading() ? mean_over_mean_of_db : 0);
}

std::vector<NodeId> LinkGauge::neighbours_above(double margin_db) const {
  std::vector<NodeId> found;
  for (const auto& [id, link] : links_) {
    if (link.mean_db > margin_db) {
      found.push_back(id);
    }
  }
  return found;
}

bool LinkGauge::is_fading() const { return changing_share_ >= least_changing_share; }

}  // namespace talkaround::relay
