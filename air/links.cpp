#include "air/links.hpp"

#include <algorithm>

namespace talkaround::air {

Links::Links(World world)
    : world_(std::move(world)),
      propagation_(world_.propagation, world_.frequency_hz, Random(world_.seed).fork("shadowing")) {
  std::ranges::stable_sort(world_.links, {}, &LinkSetting::from_s);
  for (const LinkSetting& link : world_.links) {
    settings_[{link.first, link.second}].push_back(link);
    if (link.is_one_way) {
      uneven_.insert(std::minmax(link.first, link.second));
    } else {
      settings_[{link.second, link.first}].push_back(link);
    }
  }
}

double Links::margin_db(std::size_t from, std::size_t to, double time_s) const {
  if (const auto found = settings_.find({from, to}); found != settings_.end()) {
    const auto later = std::ranges::upper_bound(found->second, time_s, {}, &LinkSetting::from_s);
    if (later != found->second.begin()) {
      return std::prev(later)->margin_db;
    }
  }
  const Site& sender = world_.sites[from];
  const Site& receiver = world_.sites[to];
  if (!sender.track || !receiver.track) {
    return -std::numeric_limits<double>::infinity();
  }
  const double loss_db =
      propagation_.loss_db({sender.track->at(time_s), sender.equipment.antenna_height_m},
                           {receiver.track->at(time_s), receiver.equipment.antenna_height_m});
  return sender.equipment.transmit_power_dbm + sender.equipment.antenna_gain_db +
         receiver.equipment.antenna_gain_db - loss_db -
         world_.waveform.sensitivity_dbm(receiver.equipment.noise_figure_db);
}

// Both directions draw the same paths, so they fade together unless their settings differ.
const Channel& Links::channel_between(std::size_t from, std::size_t to) {
  const Pair ends = std::minmax(from, to);
  const Pair key = uneven_.contains(ends) ? Pair(from, to) : ends;
  if (!channels_.contains(key)) {
    ChannelSettings settings = world_.channel;
    for (const LinkSetting& link : settings_[key]) {
      settings = link.channel.value_or(settings);
    }
    const Random random = Random(world_.seed)
                              .fork("fading")
                              .fork(world_.sites[ends.first].name)
                              .fork(world_.sites[ends.second].name);
    channels_.try_emplace(key, settings, world_.frequency_hz, random);
  }
  return channels_.at(key);
}

}  // namespace talkaround::air
