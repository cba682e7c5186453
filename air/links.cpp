#include "air/links.hpp"

#include <algorithm>

namespace talkaround::air {
namespace {

constexpr double thermal_noise_dbm_per_hz = -174;

}  // namespace

Links::Links(World world)
    : world_(std::move(world)),
      propagation_(world_.propagation, world_.frequency_hz, Random(world_.seed).fork("shadowing")) {
  std::ranges::stable_sort(world_.links, {}, &LinkSetting::from_s);
  for (const LinkSetting& link : world_.links) {
    settings_[std::minmax(link.first, link.second)].push_back(link);
  }
}

double Links::margin_db(std::size_t from, std::size_t to, double time_s) const {
  if (const auto found = settings_.find(std::minmax(from, to)); found != settings_.end()) {
    const auto later = std::ranges::upper_bound(found->second, time_s, {}, &LinkSetting::from_s);
    if (later != found->second.begin()) {
      return std::prev(later)->margin_db;
    }
  }
  const auto& here = world_.sites[from].track;
  const auto& there = world_.sites[to].track;
  if (!here || !there) {
    return -std::numeric_limits<double>::infinity();
  }
  const double sensitivity_dbm = thermal_noise_dbm_per_hz + power_to_db(sample_rate_hz) +
                                 world_.propagation.noise_figure_db +
                                 world_.waveform.sensitivity_over_noise_db;
  return world_.propagation.transmit_power_dbm -
         propagation_.loss_db(here->at(time_s), there->at(time_s)) - sensitivity_dbm;
}

const Channel& Links::channel_between(std::size_t from, std::size_t to) {
  const Pair pair = std::minmax(from, to);
  if (!channels_.contains(pair)) {
    ChannelSettings settings = world_.channel;
    for (const LinkSetting& link : settings_[pair]) {
      settings = link.channel.value_or(settings);
    }
    const Random random = Random(world_.seed)
                              .fork("fading")
                              .fork(world_.sites[pair.first].name)
                              .fork(world_.sites[pair.second].name);
    channels_.try_emplace(pair, settings, world_.frequency_hz, random);
  }
  return channels_.at(pair);
}

}  // namespace talkaround::air
