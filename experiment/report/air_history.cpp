#include "experiment/report/air_history.hpp"

#include <fmt/core.h>

#include "air/bursts/remainder.hpp"

namespace talkaround::experiment {
namespace {

// Bursts of neighbouring slots can touch in their ramps, which carry nothing.
constexpr double least_overlap_share = 0.02;
// A receiver needs a burst's last samples, and a moment to decode it.
constexpr double decoding_s = 0.003;

}  // namespace

double overlap_s(double from_s, double until_s, double other_from_s, double other_until_s) {
  return std::min(until_s, other_until_s) - std::max(from_s, other_from_s);
}

Position position_in(const Event& event) {
  const std::vector<double> pair_m = event.numbers("position_m");
  return {pair_m.at(0), pair_m.at(1)};
}

double burst_length_s(const flowgraphs::Profile& profile, const Event& event) {
  const std::string& message = event.text("message");
  const bool is_long = message == "voice" || message == "speech" || message == "test";
  return to_seconds(
      profile.phy.burst_samples(is_long ? profile.phy.voice : profile.phy.signalling) *
      sample_period);
}

AirHistory::AirHistory(const Scenario& scenario)
    : scenario_(scenario),
      burst_s_(to_seconds(scenario.profile->phy.burst_samples(scenario.profile->phy.voice) *
                          sample_period)),
      sites_(scenario.nodes.size()) {}

void AirHistory::add(std::size_t site, const Event& event) {
  const double time_s = event.time_s;
  const std::string_view kind = event.kind;
  if (kind == "power-on" || kind == "radio-up") {
    sites_[site].is_on.set(time_s, true);
  } else if (kind == "power-off" || kind == "radio-down") {
    sites_[site].is_on.set(time_s, false);
  } else if (kind == "samples-lost" && !was_off(site, event.number("from_s"), time_s)) {
    sites_[site].is_on.set(event.number("from_s"), false);
    sites_[site].is_on.set(time_s, true);
  }
}

void AirHistory::add_burst(double time_s, const Burst& burst) {
  longest_burst_s_ = std::max(longest_burst_s_, burst.until_s - burst.from_s);
  bursts_.insert(std::ranges::upper_bound(bursts_, burst.from_s, {}, &Burst::from_s), burst);
  if (constexpr double kept_s = History<bool>::kept_s;
      bursts_.front().from_s < time_s - 2 * kept_s) {
    bursts_.erase(bursts_.begin(),
                  std::ranges::lower_bound(bursts_, time_s - kept_s, {}, &Burst::from_s));
  }
}

void AirHistory::remove_latest_burst(std::size_t sender) {
  const auto latest = std::find_if(bursts_.rbegin(), bursts_.rend(),
                                   [&](const Burst& burst) { return burst.sender == sender; });
  if (latest != bursts_.rend()) {
    bursts_.erase(std::prev(latest.base()));
  }
}

void AirHistory::tune(std::size_t site, double time_s, double offset_hz) {
  sites_[site].offset_hz.set(time_s, std::llround(offset_hz));
}

bool AirHistory::was_off(std::size_t site, double from_s, double until_s) const {
  return sites_[site].is_on.was(false, from_s, until_s);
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

double AirHistory::share_covered(const Copy& copy, const Burst& other) const {
  const double share =
      overlap_s(copy.from_s, copy.from_s + burst_s_, other.from_s, other.until_s) / burst_s_;
  return share < least_overlap_share || other.sender == copy.sender ? 0 : share;
}

std::int64_t AirHistory::tuning_hz(std::size_t site, double time_s) const {
  return sites_[site].offset_hz.at(time_s);
}

bool AirHistory::share_a_channel(std::size_t from, std::size_t to, double time_s) const {
  return air::is_on_channel(tuning_hz(from, time_s) - tuning_hz(to, time_s),
                            scenario_.nodes[to].settings.carrier_search_hz);
}

bool AirHistory::is_twin(const Copy& copy, std::span<const Copy> all, const Burst& other) {
  return copy.step > 0 && std::ranges::any_of(all, [&](const Copy& each) {
           return each.sender == other.sender && each.step == copy.step;
         });
}

std::optional<Blame> AirHistory::own_transmission(const Copy& copy, std::size_t receiver) const {
  if (std::ranges::none_of(bursts_near(copy.from_s), [&](const Burst& burst) {
        return burst.sender == receiver && share_covered(copy, burst) > 0;
      })) {
    return std::nullopt;
  }
  const std::string& from = scenario_.names[copy.sender];
  const std::string& to = scenario_.names[receiver];
  return Blame{Cause::own_transmission, from, to,
               fmt::format("{} was sending while {} was", to, from)};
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
  if (!share_a_channel(from, to, time_s)) {
    return Blame{Cause::no_route, sender, receiver,
                 fmt::format("{} and {} were on different frequencies", sender, receiver)};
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

}  // namespace talkaround::experiment
