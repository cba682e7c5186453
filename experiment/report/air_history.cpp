#include "experiment/report/air_history.hpp"

#include <fmt/core.h>

#include "air/bursts/remainder.hpp"

namespace talkaround::experiment {
namespace {

// A disturbance this far under the noise costs one decibel. Less explains no loss.
constexpr double least_disturbance = 0.26;
// Half of all bursts are lost here.
constexpr double hopeless_margin_db = -1;
// In white noise, next to no burst is lost with this much margin throughout.
constexpr double safe_margin_db = 3;
// Opposed to a copy, this share of its power takes 3 dB from it.
constexpr double least_cancelling_share = 0.09;
// A fade is looked at in this many places across a burst.
constexpr int looks_per_burst = 5;
// Bursts of neighbouring slots can touch in their ramps, which carry nothing.
constexpr double least_overlap_share = 0.02;
// A receiver needs a burst's last samples, and a moment to decode it.
constexpr double decoding_s = 0.003;

double overlap_s(double from_s, double until_s, double other_from_s, double other_until_s) {
  return std::min(until_s, other_until_s) - std::max(from_s, other_from_s);
}

}  // namespace

Position position_in(const Event& event) {
  const std::vector<double> pair_m = event.numbers("position_m");
  return {pair_m.at(0), pair_m.at(1)};
}

AirHistory::AirHistory(const Scenario& scenario)
    : scenario_(scenario),
      links_(scenario.world),
      burst_s_(to_seconds(scenario.profile->phy.burst_samples(scenario.profile->phy.voice) *
                          sample_period)),
      sites_(scenario.nodes.size()) {
  if (std::ranges::any_of(scenario.world.sites,
                          [](const air::Site& site) { return !site.interferers.empty(); })) {
    curves_ = air::ReceiverCurves::stored(fmt::format("{} voice", scenario.profile->phy.name));
  }
}

void AirHistory::add(std::size_t site, const Event& event) {
  const double time_s = event.time_s;
  if (event.kind == "on-air") {
    const Burst burst{site, event.number("from_s"), event.number("until_s"),
                      event.number("level_db")};
    longest_burst_s_ = std::max(longest_burst_s_, burst.until_s - burst.from_s);
    bursts_.insert(std::ranges::upper_bound(bursts_, burst.from_s, {}, &Burst::from_s), burst);
    if (constexpr double kept_s = History<bool>::kept_s;
        bursts_.front().from_s < time_s - 2 * kept_s) {
      bursts_.erase(bursts_.begin(),
                    std::ranges::lower_bound(bursts_, time_s - kept_s, {}, &Burst::from_s));
    }
  } else if (event.kind == "power-on" || event.kind == "power-off") {
    sites_[site].is_on.set(time_s, event.kind == "power-on");
  } else if (event.kind == "samples-lost" && !was_off(site, event.number("from_s"), time_s)) {
    sites_[site].is_on.set(event.number("from_s"), false);
    sites_[site].is_on.set(time_s, true);
  } else if (event.kind == "antenna-tuned") {
    sites_[site].offset_hz.set(time_s, std::llround(event.number("offset_hz")));
  } else if (event.kind == "moved") {
    has_moves_ = true;
    sites_[site].moved_to.set(time_s, position_in(event));
  }
}

bool AirHistory::was_off(std::size_t site, double from_s, double until_s) const {
  return sites_[site].is_on.was(false, from_s, until_s);
}

double AirHistory::mean_margin_db(std::size_t from, std::size_t to, double time_s) {
  for (const std::size_t site : {from, to}) {
    if (has_moves_ && sites_[site].moved_to.at(time_s)) {
      links_.move(site, *sites_[site].moved_to.at(time_s));
    }
  }
  return links_.margin_db(from, to, time_s);
}

double AirHistory::steady_margin_db(std::size_t from, std::size_t to, double time_s) {
  const double interference = interferers(to, time_s);
  return mean_margin_db(from, to, time_s) - (interference > 0 ? power_to_db(1 + interference) : 0);
}

std::span<const AirHistory::Burst> AirHistory::bursts_near(double time_s) const {
  return {std::ranges::lower_bound(bursts_, time_s - longest_burst_s_, {}, &Burst::from_s),
          std::ranges::upper_bound(bursts_, time_s + burst_s_, {}, &Burst::from_s)};
}

const AirHistory::Burst* AirHistory::emission_of(const Copy& copy) const {
  const double middle_s = copy.from_s + burst_s_ / 2;
  for (const Burst& burst : bursts_near(copy.from_s)) {
    if (burst.sender == copy.sender && burst.from_s <= middle_s && middle_s < burst.until_s) {
      return &burst;
    }
  }
  return nullptr;
}

double AirHistory::faded_margin_db(const Burst& burst, std::size_t receiver, double time_s) {
  const double mean_db = mean_margin_db(burst.sender, receiver, burst.from_s) + burst.level_db;
  return std::isfinite(mean_db)
             ? mean_db + power_to_db(std::norm(
                             links_.channel_between(burst.sender, receiver).gain_at(time_s)))
             : mean_db;
}

bool AirHistory::was_sending(std::size_t site, double from_s, double until_s) const {
  return std::ranges::any_of(bursts_near(from_s), [&](const Burst& burst) {
    return burst.sender == site &&
           overlap_s(from_s, until_s, burst.from_s, burst.until_s) > least_overlap_share * burst_s_;
  });
}

AirHistory::Disturbance AirHistory::other_bursts(const Copy& copy, std::span<const Copy> all,
                                                 std::size_t receiver) {
  Disturbance found;
  double strongest = 0;
  for (const Burst& other : bursts_near(copy.from_s)) {
    const double share =
        overlap_s(copy.from_s, copy.from_s + burst_s_, other.from_s, other.until_s) / burst_s_;
    if (share < least_overlap_share || other.sender == copy.sender || other.sender == receiver ||
        sites_[other.sender].offset_hz.at(copy.from_s) !=
            sites_[receiver].offset_hz.at(copy.from_s)) {
      continue;
    }
    const double power =
        share * db_to_power(faded_margin_db(other, receiver, std::max(copy.from_s, other.from_s)) +
                            scenario_.profile->phy.sensitivity_db);
    if (copy.step > 0 && std::ranges::any_of(all, [&](const Copy& each) {
          return each.sender == other.sender && each.step == copy.step;
        })) {
      found.twins_power += power;
      continue;
    }
    found.power += power;
    if (power > strongest) {
      strongest = power;
      found.source = other.sender;
    }
  }
  return found;
}

double AirHistory::interferers(std::size_t receiver, double from_s) const {
  double power = 0;
  for (const air::Interferer& interferer : scenario_.world.sites[receiver].interferers) {
    power += remainder_of(interferer, curves_, from_s, from_s + burst_s_);
  }
  return power;
}

bool AirHistory::has_interferer(std::size_t receiver, double from_s) const {
  return std::ranges::any_of(
      scenario_.world.sites[receiver].interferers, [&](const air::Interferer& each) {
        return overlap_s(from_s, from_s + burst_s_, each.from_s, each.until_s) > 0;
      });
}

Blame AirHistory::blame_hop(Cause cause, std::string_view what, std::size_t from, std::size_t to,
                            std::optional<double> margin_db) const {
  const std::vector<std::string>& names = scenario_.names;
  return {cause, names[from], names[to],
          fmt::format("{} on {} to {}", what, names[from], names[to]), margin_db};
}

std::optional<Blame> AirHistory::lack_of_link(std::size_t from, std::size_t to, double time_s) {
  const std::string& sender = scenario_.names[from];
  const std::string& receiver = scenario_.names[to];
  if (was_off(to, time_s, time_s + burst_s_ + decoding_s)) {
    return Blame{Cause::radio_off, sender, receiver, receiver + "'s radio was off"};
  }
  if (sites_[from].offset_hz.at(time_s) != sites_[to].offset_hz.at(time_s)) {
    return Blame{Cause::no_route, sender, receiver,
                 fmt::format("{} and {} were on different frequencies", sender, receiver)};
  }
  if (mean_margin_db(from, to, time_s) < out_of_range_db) {
    return Blame{Cause::no_route, sender, receiver,
                 fmt::format("no link from {} to {}", sender, receiver)};
  }
  return std::nullopt;
}

std::optional<Blame> AirHistory::lasting_fault(std::size_t from, std::size_t to, double time_s) {
  if (std::optional<Blame> lack = lack_of_link(from, to, time_s)) {
    return lack;
  }
  const double margin_db = mean_margin_db(from, to, time_s);
  if (margin_db < hopeless_margin_db) {
    return blame_hop(Cause::weak_signal, "weak signal", from, to, margin_db);
  }
  if (steady_margin_db(from, to, time_s) < hopeless_margin_db) {
    return blame_hop(Cause::interference, "interference", from, to);
  }
  return std::nullopt;
}

Blame AirHistory::judge(const Copy& copy, std::span<const Copy> all, std::size_t receiver) {
  if (const std::optional<Blame> lack = lack_of_link(copy.sender, receiver, copy.from_s)) {
    return *lack;
  }
  if (const Burst* burst = emission_of(copy)) {
    return judge_signal(copy, all, *burst, receiver);
  }
  const std::string& from = scenario_.names[copy.sender];
  const std::string& to = scenario_.names[receiver];
  return copy.is_dropped
             ? Blame{Cause::no_route, from, to, from + "'s copy was dropped by the scenario"}
             : Blame{Cause::late, from, to, from + "'s copy reached its radio too late"};
}

// A signal that was too weak on its own is blamed first, since nothing else would have saved it.
Blame AirHistory::judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                               std::size_t receiver) {
  const std::string& from = scenario_.names[copy.sender];
  const std::string& to = scenario_.names[receiver];
  const auto blame = [&](Cause cause, std::string_view what, std::optional<double> margin_db = {}) {
    return blame_hop(cause, what, copy.sender, receiver, margin_db);
  };
  double power = 0;
  double deepest_db = std::numeric_limits<double>::infinity();
  for (int look = 0; look < looks_per_burst; ++look) {
    const double look_db =
        faded_margin_db(burst, receiver, copy.from_s + burst_s_ * look / (looks_per_burst - 1));
    power += db_to_power(look_db) / looks_per_burst;
    deepest_db = std::min(deepest_db, look_db);
  }
  const double margin_db = power_to_db(power);
  if (margin_db < hopeless_margin_db) {
    return blame(Cause::weak_signal, "weak signal", margin_db);
  }
  if (was_sending(receiver, copy.from_s, copy.from_s + burst_s_)) {
    return {Cause::own_transmission, from, to,
            fmt::format("{} was sending while {} was", to, from)};
  }
  const Disturbance bursts = other_bursts(copy, all, receiver);
  const double interference = interferers(receiver, copy.from_s);
  if (std::max(bursts.power, interference) >= least_disturbance) {
    return bursts.power >= interference
               ? blame(Cause::collision, "collision with " + scenario_.names[bursts.source])
               : blame(Cause::interference, "interference");
  }
  if (deepest_db < safe_margin_db) {
    return blame(Cause::weak_signal, "weak signal", margin_db);
  }
  if (bursts.twins_power >=
      least_cancelling_share * power * db_to_power(scenario_.profile->phy.sensitivity_db)) {
    return blame(Cause::weak_signal, "copies that cancelled each other", margin_db);
  }
  // A very strong interferer does harm even from outside the filter.
  return blame(Cause::interference, has_interferer(receiver, copy.from_s)
                                        ? "interference"
                                        : "distortion by echoes, carrier error or the front end");
}

}  // namespace talkaround::experiment
