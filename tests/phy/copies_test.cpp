#include "air/channel.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::phy {
namespace {

class CopiesAtOnce : public test::EachProfile {
 protected:
  static constexpr int bursts = 600;

  /// Each copy has this margin, a phase of its own, and a carrier within 10 Hz on `wide`.
  static int lost(const std::vector<double>& delays_symbols, double margin_db) {
    const Profile& phy = profile().phy;
    const int symbol = phy.pulse.samples_per_symbol;
    const auto gain = static_cast<float>(
        std::sqrt(db_to_power(margin_db + phy.sensitivity_db) / symbol / transmit_power));
    Random random(1);
    Modulator modulator(phy);
    Bytes payload;
    int decoded = 0;
    Receiver receiver(phy, [&](const ReceivedBurst& burst) {
      decoded += static_cast<int>(std::ranges::equal(burst.payload, payload));
    });
    const air::Channel channel({}, 450e6, random);
    air::SampleSum sum(0);
    std::vector<Sample> samples;
    for (int burst = 0; burst < bursts; ++burst) {
      const SampleIndex first = sum.first();
      payload = random.bytes(phy.voice.payload_bytes);
      const double start = static_cast<double>(first) + symbol * random.uniform(30, 31);
      for (const double delay : delays_symbols) {
        const double offset_hz = 700 + random.uniform(-20, 20) / symbol;
        channel.carry(modulator.modulate(payload),
                      {.start_sample = start + delay * symbol,
                       .carrier_cycles_per_sample = offset_hz / sample_rate_hz,
                       .gain = gain * phasor(random.uniform(0, 1))},
                      sum);
      }
      sum.take(first + receiver.latency_samples() + 40 * symbol, samples);
      random.add_noise(samples, 1);
      receiver.push(first, samples);
    }
    return bursts - decoded;
  }
};

INSTANTIATE_TEST_SUITE_P(Phy, CopiesAtOnce, CopiesAtOnce::all(), CopiesAtOnce::name);

TEST_P(CopiesAtOnce, AreGatheredWhenTheyAreEquallyStrongAndSymbolsApart) {
  for (const double delay : {1.0, 2.5, 3.5}) {
    EXPECT_LE(lost({0, delay}, 10), bursts / 150) << delay;
  }
  EXPECT_LE(lost({0, 0.8, 1.7, 2.5}, 10), bursts / 150);
}

TEST_P(CopiesAtOnce, CanCancelWhenTheyCoincide) { EXPECT_GT(lost({0, 0}, 6), bursts / 20); }

}  // namespace
}  // namespace talkaround::phy
