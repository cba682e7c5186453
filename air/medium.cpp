#include "air/medium.hpp"

#include <algorithm>

#include "core/samples.hpp"

namespace talkaround::air {
namespace {

/// One burst, as the radios on each frequency get it.
class Versions {
 public:
  Versions(std::span<const Sample> burst, const PowerStage& stage) : burst_(burst), stage_(stage) {}

  /// It may reach beyond the burst, as far at each end.
  std::shared_ptr<const std::vector<Sample>> heard_at(std::int64_t offset_hz) {
    auto& heard = by_offset_hz_[offset_hz];
    if (!heard) {
      heard = std::make_shared<std::vector<Sample>>(
          offset_hz == 0 && !stage_.drive ? std::vector(burst_.begin(), burst_.end())
                                          : radiation().heard_at(static_cast<double>(offset_hz)));
    }
    return heard;
  }

  double energy() { return stage_.drive ? radiation().energy() : energy_of(burst_); }

 private:
  const Radiation& radiation() {
    return radiation_ ? *radiation_ : radiation_.emplace(burst_, stage_);
  }

  std::span<const Sample> burst_;
  const PowerStage& stage_;
  std::optional<Radiation> radiation_;
  std::map<std::int64_t, std::shared_ptr<const std::vector<Sample>>> by_offset_hz_;
};

}  // namespace

Medium::Medium(World world) : links_(std::move(world)) {
  for (const Site& site : links_.world().sites) {
    const Random random = Random(links_.world().seed).fork("site").fork(site.name);
    antennas_.push_back({SampleSum(static_cast<SampleIndex>(std::ceil(site.clock.start_sample))),
                         FrontEnd(site.front_end, random.fork("front end")),
                         random.fork("interference")});
    tune(antennas_.size() - 1, 0);
  }
}

void Medium::tune(std::size_t site, std::int64_t offset_hz) {
  Antenna& antenna = antennas_[site];
  antenna.tuning_hz = world().sites[site].offset_hz + offset_hz;
  antenna.interferers.clear();
  for (const Interferer& interferer : world().sites[site].interferers) {
    antenna.interferers.push_back(interferer.heard_when_tuned(antenna.tuning_hz));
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

std::optional<Emission> Medium::transmit(std::size_t sender, SampleIndex first,
                                         std::span<const Sample> burst) {
  const Site& from = links_.world().sites[sender];
  antennas_[sender].sending.emplace_back(first, first + std::ssize(burst));
  Versions versions(burst, from.power_stage);
  for (std::size_t site = 0; site < antennas_.size(); ++site) {
    const std::int64_t offset_hz = antennas_[sender].tuning_hz - antennas_[site].tuning_hz;
    if (site == sender || std::abs(static_cast<double>(offset_hz)) > furthest_neighbour_hz) {
      continue;
    }
    const auto loss = losses_db_.find({sender, site});
    const double margin =
        links_.margin_db(sender, site, from.clock.time_s_of(static_cast<double>(first))) -
        (loss == losses_db_.end() ? 0 : loss->second);
    if (margin >= faintest_margin_db) {
      const auto samples = versions.heard_at(offset_hz);
      const SampleIndex lead = (std::ssize(*samples) - std::ssize(burst)) / 2;
      Arrival arrives = arrival(from, links_.world().sites[site], first - lead, margin);
      arrives.gain *=
          phasor(static_cast<double>(offset_hz * (first % sample_rate_hz)) / sample_rate_hz);
      antennas_[site].underway.push_back({links_.channel_between(sender, site), samples, arrives});
    }
  }
  const double energy = versions.energy();
  if (energy <= 0) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(burst.size());
  const double from_s = from.clock.time_s_of(static_cast<double>(first));
  return Emission{from_s, from_s + count / sample_rate_hz,
                  power_to_db(energy / count / world().waveform.transmit_power)};
}

radio::SampleBlock Medium::receive(std::size_t site, double until_s) {
  thread_local std::vector<Sample> received;
  Antenna& antenna = antennas_[site];
  const RadioClock& clock = links_.world().sites[site].clock;
  const SampleIndex first = antenna.arriving.first();
  const auto end = static_cast<SampleIndex>(std::ceil(clock.sample_at(until_s)));
  for (const Underway& each : antenna.underway) {
    each.channel->carry(*each.burst, each.arrival, antenna.arriving);
  }
  antenna.underway.clear();
  antenna.arriving.take(end, received);
  for (const Interferer& interferer : antenna.interferers) {
    interferer.add_to(received, clock.time_s_of(static_cast<double>(first)), antenna.interference);
  }
  // While a radio sends, its antenna is switched away from its receiver.
  for (const auto& [from, until] : antenna.sending) {
    std::fill(received.begin() + (std::clamp(from, first, end) - first),
              received.begin() + (std::clamp(until, first, end) - first), Sample());
  }
  std::erase_if(antenna.sending, [end](const auto& burst) { return burst.second <= end; });
  antenna.front_end.apply(received);
  return {first, received};
}

}  // namespace talkaround::air
