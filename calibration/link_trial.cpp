#include "calibration/link_trial.hpp"

#include <map>
#include <numeric>

#include "air/bursts/fade.hpp"
#include "core/hex.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::calibration {
namespace {

// Far more than the coherence time, so that each burst meets a fade of its own.
constexpr double fading_time_between_bursts_s = 1.7;

}  // namespace

double Statistic::mean() const {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double Statistic::deviation() const {
  const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
  return std::sqrt(std::max(0.0, squares / static_cast<double>(values.size()) - mean() * mean()));
}

LinkResult run(const LinkTrial& trial) {
  const phy::BurstFormat& format =
      trial.signalling ? trial.profile.signalling : trial.profile.voice;
  const int burst_samples = trial.profile.burst_samples(format);
  const double power =
      db_to_power(air::noise_dbfs + trial.snr_db) / trial.profile.pulse.samples_per_symbol;
  const auto amplitude = static_cast<float>(std::sqrt(power / phy::transmit_power));

  Random random(trial.seed);
  const air::Channel channel(trial.channel, trial_frequency_hz, random.fork("fading"));
  LinkResult result{.sent = trial.bursts};
  std::map<std::string, air::Arrival> in_flight;
  const auto score = [&](const phy::ReceivedBurst& burst) {
    const auto sent = in_flight.extract(to_hex(burst.payload));
    if (!sent) {
      ++result.wrong;
      return;
    }
    ++result.received;
    result.margin_db.values.push_back(burst.margin_db);
    const air::Fade fade =
        fade_of(channel, sent.mapped().time_s, to_seconds(burst_samples * sample_period),
                1.0 * sample_rate_hz / trial.profile.pulse.samples_per_symbol);
    result.snr_error_db.values.push_back(burst.snr_db - trial.snr_db - power_to_db(fade.mean_gain));
    result.cfo_error_hz.values.push_back(burst.cfo_hz -
                                         sent.mapped().carrier_cycles_per_sample * sample_rate_hz);
    result.start_error_samples.values.push_back(burst.start_sample - sent.mapped().start_sample);
  };

  phy::Modulator modulator(trial.profile);
  phy::Receiver receiver(trial.profile, score,
                         std::max(trial.largest_cfo_hz, phy::default_carrier_search_hz));
  air::FrontEnd front_end(trial.front_end, random.fork("front end"));
  air::SampleSum arriving(0);
  std::vector<Sample> samples;
  for (int burst = 0; burst < trial.bursts; ++burst) {
    const SampleIndex first = arriving.first();
    const air::Arrival arrival{
        .start_sample = static_cast<double>(first) + random.uniform(0.05, 0.45) * burst_samples,
        .clock_ratio = 1 + random.uniform(-1e-6, 1e-6) * trial.largest_clock_error_ppm,
        .carrier_cycles_per_sample = random.uniform(-1, 1) * trial.largest_cfo_hz / sample_rate_hz,
        .gain = amplitude * phasor(random.uniform(0, 1)),
        .time_s = burst * fading_time_between_bursts_s};
    const Bytes payload = random.bytes(format.payload_bytes);
    in_flight.emplace(to_hex(payload), arrival);
    if (trial.power_stage.drive) {
      air::Arrival early = arrival;
      early.start_sample -= air::Radiation::lead_samples;
      channel.carry(driven_and_heard(modulator.modulate(payload), trial.power_stage, 0), early,
                    arriving);
    } else {
      channel.carry(modulator.modulate(payload), arrival, arriving);
    }
    arriving.take(first + 3 * burst_samples / 2, samples);
    if (trial.interferer) {
      trial.interferer->add_to(samples, static_cast<double>(first) / sample_rate_hz, random);
    }
    front_end.apply(samples);
    receiver.push(first, samples);
  }
  receiver.flush();
  return result;
}

double energy_per_bit_db(const phy::BurstFormat& format) {
  return power_to_db(format.symbols() / (8.0 * format.payload_bytes));
}

}  // namespace talkaround::calibration
