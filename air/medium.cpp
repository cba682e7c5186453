#include "air/medium.hpp"

#include <algorithm>

namespace talkaround::air {

Medium::Medium(World world) : links_(std::move(world)) {
  for (const Site& site : links_.world().sites) {
    const Random random = Random(links_.world().seed).fork("site").fork(site.name);
    antennas_.push_back({SampleSum(static_cast<SampleIndex>(std::ceil(site.clock.start_sample))),
                         FrontEnd(site.front_end, random.fork("front end")),
                         random.fork("interference")});
  }
}

Arrival Medium::arrival(const Site& from, const Site& to, SampleIndex first,
                        double margin_db) const {
  const double sent_s = from.clock.time_s_of(static_cast<double>(first));
  const double flight_m =
      from.track && to.track ? distance_m(from.track->at(sent_s), to.track->at(sent_s)) : 0;
  const double time_s = sent_s + flight_m / speed_of_light_m_per_s;
  const double offset_hz = from.clock.carrier_error_hz - to.clock.carrier_error_hz;
  const double power =
      db_to_power(noise_dbfs + links_.world().waveform.sensitivity_over_noise_db + margin_db);
  return {.start_sample = to.clock.sample_at(time_s),
          .clock_ratio = from.clock.rate_hz() / to.clock.rate_hz(),
          .carrier_cycles_per_sample = offset_hz / to.clock.rate_hz(),
          .gain = static_cast<float>(std::sqrt(power / links_.world().waveform.transmit_power)) *
                  phasor(offset_hz * time_s),
          .time_s = time_s};
}

void Medium::transmit(std::size_t sender, SampleIndex first, std::span<const Sample> burst) {
  const Site& from = links_.world().sites[sender];
  antennas_[sender].sending.emplace_back(first, first + std::ssize(burst));
  const auto samples = std::make_shared<const std::vector<Sample>>(burst.begin(), burst.end());
  for (std::size_t site = 0; site < antennas_.size(); ++site) {
    if (site == sender || antennas_[site].offset_hz != antennas_[sender].offset_hz) {
      continue;
    }
    const auto loss = losses_db_.find({sender, site});
    const double margin =
        links_.margin_db(sender, site, from.clock.time_s_of(static_cast<double>(first))) -
        (loss == losses_db_.end() ? 0 : loss->second);
    if (margin >= faintest_margin_db) {
      antennas_[site].underway.push_back(
          {sender, samples, arrival(from, links_.world().sites[site], first, margin)});
    }
  }
}

radio::SampleBlock Medium::receive(std::size_t site, double until_s) {
  Antenna& antenna = antennas_[site];
  const RadioClock& clock = links_.world().sites[site].clock;
  const SampleIndex first = antenna.arriving.first();
  const auto end = static_cast<SampleIndex>(std::ceil(clock.sample_at(until_s)));
  for (const Underway& each : antenna.underway) {
    links_.channel_between(each.sender, site).carry(*each.burst, each.arrival, antenna.arriving);
  }
  antenna.underway.clear();
  antenna.arriving.take(end, received_);
  for (const Interferer& interferer : links_.world().sites[site].interferers) {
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
