#include "experiment/report/bound_tracer.hpp"

#include "phy/margin_bound.hpp"

namespace talkaround::experiment {
namespace {

constexpr int bursts_of_a_median = 5;

}  // namespace

void BoundTracer::add(std::size_t site, const observe::Event& event) {
  const std::string_view kind = event.kind;
  // Until then no hop matters, and a large run is spared the work.
  has_clipped_ = has_clipped_ || (kind == "heard" && event.flag("clipped"));
  if ((kind == "route" || (has_clipped_ && kind == "played")) && event.has("hops")) {
    receivers_[site].sources[event.text("origin")] =
        event.text(event.has("via") ? "via" : "origin");
  }
  if (!has_clipped_ || kind != "heard") {
    return;
  }
  Receiver& receiver = receivers_[site];
  // A copy names no sender.
  const std::string& sender =
      event.has("sender") ? event.text("sender") : receiver.sources[event.text("origin")];
  Hop& hop = receiver.hops[sender];
  hop = {event.number("margin_db"), event.flag("margin_is_bound")
                                        ? bursts_of_a_median
                                        : std::max(hop.bound_for_bursts - 1, 0)};
}

bool BoundTracer::is_bound(const std::string& origin, std::size_t listener, double value_db) const {
  const Hop* weakest = nullptr;
  std::optional<std::size_t> site = listener;
  // Routes that are changing can form a circle.
  for (std::size_t hops = 0;
       has_clipped_ && hops < receivers_.size() && site && scenario_.names[*site] != origin &&
       receivers_[*site].sources.contains(origin);
       ++hops) {
    const Receiver& receiver = receivers_[*site];
    const std::string& sender = receiver.sources.at(origin);
    const auto hop = receiver.hops.find(sender);
    if (hop != receiver.hops.end() &&
        (weakest == nullptr || hop->second.margin_db < weakest->margin_db)) {
      weakest = &hop->second;
    }
    site = scenario_.site_of(sender);
  }
  return phy::is_margin_bound(value_db, weakest != nullptr && weakest->bound_for_bursts > 0);
}

}  // namespace talkaround::experiment
