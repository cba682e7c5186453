#include "live/radio_checks.hpp"

#include "core/median.hpp"
#include "core/random.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::live {
namespace {

// Filters and gain stages settle in this time.
constexpr Duration settling_time = 100ms;

// What a node may take from a packet to the burst that answers it. The benchmark shows far less.
constexpr Duration processing_allowance = 1ms;
constexpr Duration lead_step = 500us;
constexpr Duration shortest_lead = 2ms;

// Asking the time after every packet could itself make a USB radio fall behind.
constexpr int packets_per_clock_reading = 4;

constexpr int calibration_bursts = 21;
constexpr Duration calibration_interval = 50ms;

std::optional<StreamLag> lag_of(const std::vector<Duration>& lags,
                                const radio::RadioSettings& settings) {
  if (lags.empty()) {
    return std::nullopt;
  }
  const Duration worst = std::ranges::max(lags);
  const Duration needed = worst + processing_allowance + settings.padding + settings.pipeline_delay;
  return StreamLag{median(lags), worst,
                   std::max(shortest_lead, (needed + lead_step - 1ns) / lead_step * lead_step)};
}

}  // namespace

radio::SampleBlock next_packet(radio::DeviceRadio& radio, const std::stop_token& stop) {
  if (stop.stop_requested()) {
    throw RunError("interrupted");
  }
  return radio.receive().value();
}

Instant settle(radio::DeviceRadio& radio, const std::stop_token& stop) {
  const Instant ready = time_of_sample(next_packet(radio, stop).end()) + settling_time;
  while (time_of_sample(next_packet(radio, stop).end()) < ready) {
  }
  return ready;
}

StreamCheck check_stream(radio::DeviceRadio& radio, Duration duration,
                         const std::stop_token& stop) {
  const Instant end = settle(radio, stop) + duration;
  std::vector<Duration> lags;
  double energy = 0;
  double count = 0;
  float peak = 0;
  Instant now{};
  for (int packets = 0; now < end; ++packets) {
    const radio::SampleBlock packet = next_packet(radio, stop);
    now = time_of_sample(packet.end());
    if (const std::optional<Instant> clock =
            packets % packets_per_clock_reading == 0 ? radio.device().time_now() : std::nullopt) {
      lags.push_back(*clock - now);
    }
    for (const Sample sample : packet.samples) {
      energy += std::norm(sample);
      peak = std::max({peak, std::abs(sample.real()), std::abs(sample.imag())});
      ++count;
    }
  }
  return {.lag = lag_of(lags, radio.settings()),
          .level_dbfs = power_to_db(energy / count),
          .peak = peak};
}

DelayMeasurement measure_pipeline_delay(radio::DeviceRadio& radio,
                                        const flowgraphs::NodeSettings& node,
                                        const std::stop_token& stop) {
  const flowgraphs::Profile& profile = *node.profile;
  const radio::RadioSettings& settings = radio.settings();
  Bytes payload;
  SampleIndex sent_at = 0;
  std::vector<double> delays_samples;
  std::vector<double> margins_db;
  phy::Receiver receiver(profile.phy, [&](const phy::ReceivedBurst& burst) {
    if (std::ranges::equal(burst.payload, payload)) {
      delays_samples.push_back(burst.start_sample - static_cast<double>(sent_at));
      margins_db.push_back(burst.margin_db);
    }
  });
  phy::Modulator modulator(profile.phy);
  Random random = Random::from_entropy();
  Instant now = settle(radio, stop);
  for (int burst = 0; burst < calibration_bursts; ++burst) {
    payload = random.bytes(profile.phy.voice.payload_bytes);
    sent_at = nearest_sample(now + 2 * settings.transmit_lead);
    const std::span<const Sample> made = modulator.modulate(payload);
    std::vector<Sample> samples(made.begin(), made.end());
    if (node.drive) {
      node.drive->apply(samples);
    }
    radio.transmit({sent_at, samples});
    while (now < time_of_sample(sent_at) + calibration_interval) {
      const radio::SampleBlock packet = next_packet(radio, stop);
      receiver.push(packet.first, packet.samples);
      now = time_of_sample(packet.end());
    }
  }
  if (2 * delays_samples.size() < calibration_bursts) {
    throw RunError(
        "only {} of {} bursts came back, and {} were late. Join {} to {} through 40 dB "
        "of attenuation, then raise the gains a little at a time",
        delays_samples.size(), calibration_bursts, radio.counters().late_bursts,
        settings.tx_antenna.empty() ? "the transmitter" : settings.tx_antenna,
        settings.rx_antenna.empty() ? "the receiver" : settings.rx_antenna);
  }
  const Duration compensated = nearest_sample(Instant{settings.pipeline_delay}) * sample_period;
  return {calibration_bursts, static_cast<int>(delays_samples.size()),
          compensated + from_seconds(median(delays_samples) / sample_rate_hz), median(margins_db)};
}

}  // namespace talkaround::live
