#pragma once

#include "air/channel.hpp"
#include "phy/waveform.hpp"

namespace talkaround::test {

/// What one transmission meets on its way to a receiver with a noise figure of 8 dB.
struct PlainAir {
  double level_dbm = -90;
  double cfo_hz = 0;
  double clock_error_ppm = 0;
  air::ChannelSettings channel;

  /// This much noise comes before it, and twice as much after it.
  static constexpr SampleIndex lead_samples = sample_rate_hz / 5 + 17;

  std::vector<Sample> carry(std::span<const Sample> sent, Random& random) const {
    air::SampleSum sum(0);
    air::Channel(channel, 450e6, Random(random()))
        .carry(sent, {lead_samples, 1 + clock_error_ppm / 1e6, cfo_hz / sample_rate_hz}, sum);
    std::vector<Sample> heard;
    sum.take(std::ssize(sent) + 3 * lead_samples, heard);
    random.add_noise(heard,
                     phy::transmit_power * sample_rate_hz * db_to_power(-174 + 8 - level_dbm));
    return heard;
  }
};

/// In blocks of uneven sizes, as no receiver may depend on them.
void push_all(auto& receiver, std::span<const Sample> samples) {
  for (Random random(1); !samples.empty();) {
    const std::size_t count = std::min<std::size_t>(random.integer(1, 3000), samples.size());
    receiver.push(samples.first(count));
    samples = samples.subspan(count);
  }
  receiver.flush();
}

}  // namespace talkaround::test
