#include "air/links.hpp"

#include <algorithm>

namespace talkaround::air {
namespace {

// The seed fixes a channel, so one that was forgotten comes back the same.
constexpr std::size_t most_channels_kept = 70'000;

}  // namespace

Links::Links(World world)
    : world_(std::move(world)),
      is_plain_(world_.channel.is_plain() && std::ranges::all_of(world_.links,
                                                                 [](const LinkSetting& link) {
                                                                   return !link.channel ||
                                                                          link.channel->is_plain();
                                                                 })),
      propagation_(world_.propagation, world_.frequency_hz, Random(world_.seed).fork("shadowing")),
      fixed_margins_db_(world_.sites.size()) {
  std::ranges::stable_sort(world_.links, {}, &LinkSetting::from_s);
  for (const LinkSetting& link : world_.links) {
    changes_s_.insert(link.from_s);
    settings_[{link.first, link.second}].push_back(link);
    if (link.is_one_way) {
      uneven_.insert(std::minmax(link.first, link.second));
    } else {
      settings_[{link.second, link.first}].push_back(link);
    }
  }
  for (const Partition& partition : world_.partitions) {
    changes_s_.insert({partition.from_s, partition.until_s});
  }
  for (const Site& site : world_.sites) {
    is_fixed_.push_back(!has_way(site));
  }
}

void Links::move(std::size_t site, Position position) {
  if (has_way(world_.sites[site])) {
    channels_.clear();
  }
  world_.sites[site].track = Track{position};
  is_fixed_[site] = false;
}

double Links::next_change_s(double time_s) const {
  const auto next = changes_s_.upper_bound(time_s);
  return next == changes_s_.end() ? std::numeric_limits<double>::infinity() : *next;
}

double Links::margin_db(std::size_t from, std::size_t to, double time_s) const {
  for (const auto& [from_s, until_s, sides] : world_.partitions) {
    if (time_s >= from_s && time_s < until_s && sides[from] != sides[to]) {
      return no_link_db;
    }
  }
  if (const auto found = settings_.find({from, to}); found != settings_.end()) {
    const auto later = std::ranges::upper_bound(found->second, time_s, {}, &LinkSetting::from_s);
    if (later != found->second.begin()) {
      return std::prev(later)->margin_db;
    }
  }
  if (!is_fixed_[from] || !is_fixed_[to]) {
    return margin_by_position_db(from, to, time_s);
  }
  std::vector<float>& known_db = fixed_margins_db_[from];
  known_db.resize(world_.sites.size(), std::numeric_limits<float>::quiet_NaN());
  if (std::isnan(known_db[to])) {
    known_db[to] = static_cast<float>(margin_by_position_db(from, to, time_s));
  }
  return known_db[to];
}

double Links::margin_by_position_db(std::size_t from, std::size_t to, double time_s) const {
  const Site& sender = world_.sites[from];
  const Site& receiver = world_.sites[to];
  if (!sender.track || !receiver.track) {
    return no_link_db;
  }
  const double loss_db =
      propagation_.loss_db({sender.track->at(time_s), sender.equipment.antenna_height_m},
                           {receiver.track->at(time_s), receiver.equipment.antenna_height_m});
  return sender.equipment.transmit_power_dbm + sender.equipment.antenna_gain_db +
         receiver.equipment.antenna_gain_db - loss_db -
         world_.waveform.sensitivity_dbm(receiver.equipment.noise_figure_db);
}

std::shared_ptr<const Pace> Links::pace_of(Pair ends, double resting_kmh) {
  const std::vector<Site>& sites = world_.sites;
  const std::size_t one = has_way(sites[ends.first]) ? ends.first : ends.second;
  const std::size_t other = has_way(sites[ends.second]) ? ends.second : ends.first;
  if (!has_way(sites[one])) {
    return nullptr;
  }
  std::shared_ptr<const Pace>& pace = paces_[{one, other}];
  if (!pace) {
    pace = std::make_shared<Pace>(sites[one].track.value(),
                                  one == other ? Track() : sites[other].track.value(), resting_kmh);
  }
  return pace;
}

// Both directions draw the same paths, so they fade together unless their settings differ.
std::shared_ptr<const Channel> Links::channel_between(std::size_t from, std::size_t to) {
  if (is_plain_) {
    // Nobody owns it, so threads that pass it about have no count to contend for.
    static const Channel plain({}, 0, Random(0));
    return {std::shared_ptr<const Channel>(), &plain};
  }
  const Pair ends = std::minmax(from, to);
  const Pair pair = uneven_.contains(ends) ? Pair(from, to) : ends;
  const std::size_t key = pair.first * world_.sites.size() + pair.second;
  if (const auto known = channels_.find(key); known != channels_.end()) {
    return known->second;
  }
  if (channels_.size() == most_channels_kept) {
    channels_.clear();
  }
  ChannelSettings settings = world_.channel;
  if (const auto listed = settings_.find(pair); listed != settings_.end()) {
    for (const LinkSetting& link : listed->second) {
      settings = link.channel.value_or(settings);
    }
  }
  const Random random = Random(world_.seed)
                            .fork("fading")
                            .fork(world_.sites[ends.first].name)
                            .fork(world_.sites[ends.second].name);
  const bool has_pace = settings.fading != Fading::none && settings.follows_motion;
  return channels_[key] =
             std::make_shared<Channel>(settings, world_.frequency_hz, random,
                                       has_pace ? pace_of(ends, settings.speed_kmh) : nullptr);
}

}  // namespace talkaround::air
