#include "experiment/report/emulated_air.hpp"

#include <fmt/core.h>

#include "air/bursts/remainder.hpp"
#include "calibration/measured_responses.hpp"
#include "calibration/store.hpp"

namespace talkaround::experiment {
namespace {

// A disturbance this far under the noise costs one decibel. Less explains no loss.
constexpr double least_disturbance = 0.26;
// Opposed to a copy, this share of its power takes 3 dB from it.
constexpr double least_cancelling_share = 0.09;
constexpr double bad_luck = 1.5;
// A fade is looked at in this many places across a burst.
constexpr int looks_per_burst = 5;

}  // namespace

EmulatedAir::EmulatedAir(const Scenario& scenario)
    : AirHistory(scenario),
      links_(scenario.world),
      responses_(
          calibration::responses_of(scenario.profile->phy, "voice", calibration::Care::rough)),
      moved_to_(scenario.nodes.size()) {
  for (std::size_t site = 0; site < scenario.nodes.size(); ++site) {
    tune(site, 0, static_cast<double>(scenario.world.sites[site].offset_hz));
  }
  const auto has_impulses = [](const air::Site& site) {
    return std::ranges::count(site.interferers, air::Interference::impulses,
                              &air::Interferer::kind) > 0;
  };
  if (std::ranges::any_of(scenario.world.sites, has_impulses)) {
    curves_ = calibration::curves_of(scenario.profile->phy, "voice");
  }
}

void EmulatedAir::add(std::size_t site, const Event& event) {
  const std::string_view kind = event.kind;
  if (kind == "on-air") {
    add_burst(event.time_s,
              {site, event.number("from_s"), event.number("until_s"), event.number("level_db")});
  } else if (kind == "antenna-tuned") {
    tune(site, event.time_s,
         static_cast<double>(scenario().world.sites[site].offset_hz) + event.number("offset_hz"));
  } else if (kind == "moved") {
    has_moves_ = true;
    moved_to_[site].set(event.time_s, position_in(event));
  } else {
    AirHistory::add(site, event);
  }
}

double EmulatedAir::mean_margin_db(std::size_t from, std::size_t to, double time_s) {
  for (const std::size_t site : {from, to}) {
    if (has_moves_ && moved_to_[site].at(time_s)) {
      links_.move(site, *moved_to_[site].at(time_s));
    }
  }
  return links_.margin_db(from, to, time_s);
}

double EmulatedAir::steady_margin_db(std::size_t from, std::size_t to, double time_s) {
  const double interference = interferers(to, time_s);
  return mean_margin_db(from, to, time_s) - (interference > 0 ? power_to_db(1 + interference) : 0);
}

double EmulatedAir::faded_margin_db(const Burst& burst, std::size_t receiver, double time_s) {
  const double mean_db = mean_margin_db(burst.sender, receiver, burst.from_s) + burst.level_db;
  return std::isfinite(mean_db)
             ? mean_db + power_to_db(std::norm(
                             links_.channel_between(burst.sender, receiver)->gain_at(time_s)))
             : mean_db;
}

EmulatedAir::Disturbance EmulatedAir::other_bursts(const Copy& copy, std::span<const Copy> all,
                                                   std::size_t receiver) {
  Disturbance found;
  double strongest = 0;
  for (const Burst& other : bursts_near(copy.from_s)) {
    const double share = share_covered(copy, other);
    if (share == 0 || other.sender == receiver) {
      continue;
    }
    double power =
        db_to_power(faded_margin_db(other, receiver, std::max(copy.from_s, other.from_s)) +
                    scenario().profile->phy.sensitivity_db);
    const bool is_neighbour = !share_a_channel(other.sender, receiver, copy.from_s);
    const air::Neighbour neighbour{
        scenario().world.sites[other.sender].power_stage,
        tuning_hz(other.sender, copy.from_s) - tuning_hz(receiver, copy.from_s),
        std::copysign(1 - share, other.from_s - copy.from_s)};
    // The burst was lost, so its luck was bad.
    power = is_neighbour ? remainder_of(neighbour, power, *responses_, bad_luck) : share * power;

    if (!is_neighbour && is_twin(copy, all, other)) {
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

Blame EmulatedAir::blame_burst(std::size_t source, const Copy& copy, std::size_t receiver) const {
  const std::string& name = scenario().names[source];
  const std::int64_t offset_hz = tuning_hz(source, copy.from_s) - tuning_hz(receiver, copy.from_s);
  return share_a_channel(source, receiver, copy.from_s)
             ? blame_hop(Cause::collision, "collision with " + name, copy.sender, receiver)
             : blame_hop(Cause::interference,
                         fmt::format("interference from {} ({:g} kHz {})", name,
                                     std::abs(static_cast<double>(offset_hz)) / 1e3,
                                     offset_hz > 0 ? "above" : "below"),
                         copy.sender, receiver);
}

double EmulatedAir::interferers(std::size_t receiver, double from_s) const {
  return remainder_of(scenario().world.sites[receiver].interferers,
                      {from_s, from_s + burst_s(), tuning_hz(receiver, from_s)}, curves_,
                      *responses_);
}

bool EmulatedAir::has_interferer(std::size_t receiver, double from_s) const {
  return std::ranges::any_of(
      scenario().world.sites[receiver].interferers, [&](const air::Interferer& each) {
        return overlap_s(from_s, from_s + burst_s(), each.from_s, each.until_s) > 0;
      });
}

std::optional<Blame> EmulatedAir::lack_of_link(std::size_t from, std::size_t to, double time_s) {
  std::optional<Blame> lack = AirHistory::lack_of_link(from, to, time_s);
  if (!lack && mean_margin_db(from, to, time_s) < out_of_range_db) {
    const std::vector<std::string>& names = scenario().names;
    return Blame{Cause::no_route, names[from], names[to],
                 fmt::format("no link from {} to {}", names[from], names[to])};
  }
  return lack;
}

Blame EmulatedAir::out_of_reach(std::size_t site) const {
  const std::string& name = scenario().names[site];
  return {Cause::no_route, "", name,
          fmt::format("no route, as nobody in {}'s range sent it", name)};
}

std::optional<Blame> EmulatedAir::lasting_fault(std::size_t from, std::size_t to, double time_s) {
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

// A signal that was too weak on its own is blamed first, since nothing else would have saved it.
Blame EmulatedAir::judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                                std::size_t receiver) {
  const auto blame = [&](Cause cause, std::string_view what, std::optional<double> margin_db = {}) {
    return blame_hop(cause, what, copy.sender, receiver, margin_db);
  };
  double power = 0;
  double deepest_db = std::numeric_limits<double>::infinity();
  for (int look = 0; look < looks_per_burst; ++look) {
    const double look_db =
        faded_margin_db(burst, receiver, copy.from_s + burst_s() * look / (looks_per_burst - 1));
    power += db_to_power(look_db) / looks_per_burst;
    deepest_db = std::min(deepest_db, look_db);
  }
  const double margin_db = power_to_db(power);
  if (margin_db < hopeless_margin_db) {
    return blame(Cause::weak_signal, "weak signal", margin_db);
  }
  if (const std::optional<Blame> own = own_transmission(copy, receiver)) {
    return *own;
  }
  const Disturbance bursts = other_bursts(copy, all, receiver);
  const double interference = interferers(receiver, copy.from_s);
  if (std::max(bursts.power, interference) >= least_disturbance) {
    return bursts.power >= interference ? blame_burst(bursts.source, copy, receiver)
                                        : blame(Cause::interference, "interference");
  }
  if (deepest_db < safe_margin_db) {
    return blame(Cause::weak_signal, "weak signal", margin_db);
  }
  if (bursts.twins_power >=
      least_cancelling_share * power * db_to_power(scenario().profile->phy.sensitivity_db)) {
    return blame(Cause::weak_signal, "copies that cancelled each other", margin_db);
  }
  // A very strong interferer does harm even from outside the filter.
  return blame(Cause::interference,
               has_interferer(receiver, copy.from_s)
                   ? "interference"
                   : "distortion by echoes, carrier error, an amplifier or the front end");
}

}  // namespace talkaround::experiment
