#include "experiment/report/logged_air.hpp"

#include <fmt/core.h>

namespace talkaround::experiment {
namespace {

// A margin speaks for a fade only this near to it, and for the link a little longer.
constexpr double fade_reach_frames = 5;
constexpr double link_reach_s = 2;
// A burst that is this much weaker than the wanted one does not destroy it.
constexpr double harmless_db = 6;
// Well within the distance between two slots.
constexpr double same_start_s = 0.0005;
// From a burst's end to the line about it, at most.
constexpr double logging_s = 0.005;

}  // namespace

LoggedAir::LoggedAir(const Scenario& scenario)
    : AirHistory(scenario), links_(scenario.world), receivers_(scenario.nodes.size()) {
  for (std::size_t site = 0; site < scenario.nodes.size(); ++site) {
    tune(site, 0, static_cast<double>(scenario.nodes[site].settings.frequency_hz));
  }
}

void LoggedAir::add(std::size_t site, const Event& event) {
  const double time_s = event.time_s;
  if (event.kind == "sent") {
    const double from_s = event.number("on_air_s");
    add_burst(time_s, {site, from_s, from_s + burst_length_s(*scenario().profile, event), 0});
  } else if (event.kind == "dropped") {
    remove_latest_burst(site);
  } else if (event.kind == "heard") {
    add_reading(site, event);
  } else if (event.kind == "rejected") {
    receivers_[site].rejection.set(time_s, {time_s, event.text("reason")});
  } else if (event.kind == "interference") {
    receivers_[site].has_interference.set(
        time_s, !event.numbers("offsets_hz").empty() || event.number("impulses_per_s") > 0);
  } else if (event.kind == "tuned") {
    tune(site, time_s, event.number("frequency_hz"));
  } else if (event.kind == "power-on") {
    tune(site, time_s, static_cast<double>(scenario().nodes[site].settings.frequency_hz));
    receivers_[site].has_interference.set(time_s, false);
  }
  AirHistory::add(site, event);
}

void LoggedAir::add_reading(std::size_t site, const Event& heard) {
  if (const std::optional<std::size_t> sender = sender_of(heard)) {
    std::deque<Reading>& readings = receivers_[site].readings[*sender];
    readings.push_back({heard.time_s, heard.number("margin_db")});
    while (readings.front().time_s < heard.time_s - History<bool>::kept_s) {
      readings.pop_front();
    }
  }
}

// A copy names no sender, but tells of one link if only one node was sending it.
std::optional<std::size_t> LoggedAir::sender_of(const Event& heard) const {
  if (heard.has("sender")) {
    return scenario().site_of(heard.text("sender"));
  }
  if (!heard.has("on_air_s")) {
    return std::nullopt;
  }
  std::vector<std::size_t> senders;
  for (const Burst& burst : bursts_near(heard.number("on_air_s"))) {
    if (std::abs(burst.from_s - heard.number("on_air_s")) < same_start_s) {
      senders.push_back(burst.sender);
    }
  }
  return senders.size() == 1 ? std::optional(senders.front()) : std::nullopt;
}

std::optional<double> LoggedAir::lowest_margin_db(std::size_t from, std::size_t to, double time_s,
                                                  double reach_s) const {
  std::optional<double> lowest_db;
  if (const auto found = receivers_[to].readings.find(from);
      found != receivers_[to].readings.end()) {
    for (const Reading& reading : found->second) {
      if (std::abs(reading.time_s - time_s) <= reach_s) {
        lowest_db = std::min(lowest_db.value_or(reading.margin_db), reading.margin_db);
      }
    }
  }
  return lowest_db;
}

double LoggedAir::mean_margin_db(std::size_t from, std::size_t to, double time_s) {
  return links_.margin_db(from, to, time_s);
}

double LoggedAir::steady_margin_db(std::size_t from, std::size_t to, double time_s) {
  return lowest_margin_db(from, to, time_s, link_reach_s)
      .value_or(-std::numeric_limits<double>::infinity());
}

// What is decoded is seldom hopeless, so logs show no lasting weakness.
std::optional<Blame> LoggedAir::lasting_fault(std::size_t from, std::size_t to, double time_s) {
  return lack_of_link(from, to, time_s);
}

Blame LoggedAir::out_of_reach(std::size_t site) const {
  const std::string& name = scenario().names[site];
  return {Cause::unknown, "", name, fmt::format("the logs show no way to {}", name)};
}

Blame LoggedAir::judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& /*burst*/,
                              std::size_t receiver) {
  if (const std::optional<Blame> own = own_transmission(copy, receiver)) {
    return *own;
  }
  const std::optional<double> near_db =
      lowest_margin_db(copy.sender, receiver, copy.from_s,
                       to_seconds(scenario().profile->frame.frames(fade_reach_frames)));
  // Under interference a low margin does not show that the signal was weak.
  if (near_db && *near_db < safe_margin_db &&
      !receivers_[receiver].has_interference.at(copy.from_s)) {
    return blame_hop(Cause::weak_signal, "weak signal", copy.sender, receiver, near_db);
  }
  const std::optional<double> wanted_db =
      lowest_margin_db(copy.sender, receiver, copy.from_s, link_reach_s);
  for (const Burst& other : bursts_near(copy.from_s)) {
    if (wanted_db && share_covered(copy, other) > 0 &&
        share_a_channel(other.sender, receiver, copy.from_s) && !is_twin(copy, all, other) &&
        steady_margin_db(other.sender, receiver, copy.from_s) > *wanted_db - harmless_db) {
      return blame_hop(Cause::collision, "collision with " + scenario().names[other.sender],
                       copy.sender, receiver);
    }
  }
  Blame blame = blame_hop(Cause::unknown, "sent but not heard", copy.sender, receiver);
  blame.why += circumstances(copy, receiver);
  return blame;
}

std::string LoggedAir::circumstances(const Copy& copy, std::size_t receiver) const {
  const auto& [rejected_s, reason] =
      receivers_[receiver].rejection.at(copy.from_s + burst_s() + logging_s);
  if (rejected_s > copy.from_s + burst_s()) {
    return fmt::format(", which rejected a burst then as {}", reason);
  }
  return receivers_[receiver].has_interference.at(copy.from_s) ? ", which had interference" : "";
}

}  // namespace talkaround::experiment
