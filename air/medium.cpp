#include "air/medium.hpp"

#include <algorithm>

namespace talkaround::air {
namespace {

constexpr double thermal_noise_dbm_per_hz = -174;

// Even at the top of a fade, a weaker signal would raise the noise by less than 0.05 dB.
constexpr double faintest_margin_db = -35;

}  // namespace

Medium::Medium(World world)
    : world_(std::move(world)),
      propagation_(world_.propagation, world_.frequency_hz, Random(world_.seed).fork("shadowing")) {
  for (const Site& site : world_.sites) {
    const Random random = Random(world_.seed).fork("site").fork(site.name);
    antennas_.push_back({SampleSum(static_cast<SampleIndex>(std::ceil(site.clock.start_sample))),
                         FrontEnd(site.front_end, random.fork("front end")),
                         random.fork("interference")});
  }
  std::ranges::stable_sort(world_.links, {}, &LinkSetting::from_s);
  for (const LinkSetting& link : world_.links) {
    settings_[std::minmax(link.first, link.second)].push_back(link);
  }
}

double Medium::margin_db(std::size_t first, std::size_t second, double time_s) const {
  if (const auto found = settings_.find(std::minmax(first, second)); found != settings_.end()) {
    const auto later = std::ranges::upper_bound(found->second, time_s, {}, &LinkSetting::from_s);
    if (later != found->second.begin()) {
      return std::prev(later)->margin_db;
    }
  }
  const auto& here = world_.sites[first].track;
  const auto& there = world_.sites[second].track;
  if (!here || !there) {
    return -std::numeric_limits<double>::infinity();
  }
  const double sensitivity_dbm = thermal_noise_dbm_per_hz + power_to_db(sample_rate_hz) +
                                 world_.propagation.noise_figure_db +
                                 world_.waveform.sensitivity_over_noise_db;
  return world_.propagation.transmit_power_dbm -
         propagation_.loss_db(here->at(time_s), there->at(time_s)) - sensitivity_dbm;
}

const Channel& Medium::channel_between(Pair pair) {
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

Arrival Medium::arrival(const Site& from, const Site& to, SampleIndex first,
                        double margin_db) const {
  const double sent_s = from.clock.time_s_of(static_cast<double>(first));
  const double flight_m =
      from.track && to.track ? distance_m(from.track->at(sent_s), to.track->at(sent_s)) : 0;
  const double time_s = sent_s + flight_m / speed_of_light_m_per_s;
  const double offset_hz = from.clock.carrier_error_hz - to.clock.carrier_error_hz;
  const double power =
      db_to_power(noise_dbfs + world_.waveform.sensitivity_over_noise_db + margin_db);
  return {.start_sample = to.clock.sample_at(time_s),
          .clock_ratio = from.clock.rate_hz() / to.clock.rate_hz(),
          .carrier_cycles_per_sample = offset_hz / to.clock.rate_hz(),
          .gain = static_cast<float>(std::sqrt(power / world_.waveform.transmit_power)) *
                  phasor(offset_hz * time_s),
          .time_s = time_s};
}

void Medium::transmit(std::size_t sender, SampleIndex first, std::span<const Sample> burst) {
  const Site& from = world_.sites[sender];
  antennas_[sender].sending.emplace_back(first, first + std::ssize(burst));
  for (std::size_t site = 0; site < antennas_.size(); ++site) {
    if (site == sender || antennas_[site].offset_hz != antennas_[sender].offset_hz) {
      continue;
    }
    const double margin = margin_db(sender, site, from.clock.time_s_of(static_cast<double>(first)));
    if (margin >= faintest_margin_db) {
      channel_between(std::minmax(sender, site))
          .carry(burst, arrival(from, world_.sites[site], first, margin), antennas_[site].arriving);
    }
  }
}

radio::SampleBlock Medium::receive(std::size_t site, double until_s) {
  Antenna& antenna = antennas_[site];
  const RadioClock& clock = world_.sites[site].clock;
  const SampleIndex first = antenna.arriving.first();
  const auto end = static_cast<SampleIndex>(std::ceil(clock.sample_at(until_s)));
  antenna.arriving.take(end, received_);
  for (const Interferer& interferer : world_.sites[site].interferers) {
    interferer.add_to(received_, clock.time_s_of(static_cast<double>(first)), antenna.interference);
  }
  // While a radio sends, its antenna is switched away from its receiver.
  for (const auto& [from, until] : antenna.sending) {
    std::fill(received_.begin() + (std::clamp(from, first, end) - first),
              received_.begin() + (std::clamp(until, first, end) - first), Sample());
  }
  std::erase_if(antenna.sending, [end](const auto& burst) { return burst.second <= end; });
  antenna.front_end.apply(received_);
  return {first, received_};
}

}  // namespace talkaround::air
