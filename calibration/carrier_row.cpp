#include "calibration/carrier_row.hpp"

#include "air/channel.hpp"
#include "air/front_end.hpp"
#include "air/kernels.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::calibration {
namespace {

// For the receiver to have found the carriers.
constexpr double lead_in_s = 0.2;
constexpr double own_carrier_spread_hz = 150;
constexpr double frame_bursts = 4.5;
constexpr double shortest_frame_s = 0.04;
constexpr int guard_symbols = 3;

// A listener sends in some four frames of ten: in two of every eight next to the burst, and in some
// others further off.
constexpr int own_burst_frames = 8;
constexpr double share_with_far_burst = 0.25;

air::OwnBurst own_burst_in(int frame) {
  if (frame % (own_burst_frames / 2) != 0) {
    return air::OwnBurst::far;
  }
  return frame % own_burst_frames == 0 ? air::OwnBurst::just_before : air::OwnBurst::just_after;
}

}  // namespace

double CarrierRow::frame_s(const phy::Profile& profile) {
  return std::max(shortest_frame_s,
                  frame_bursts * profile.burst_samples(profile.longer_format()) / sample_rate_hz);
}

CarrierRow::CarrierRow(const phy::Profile& profile, const phy::BurstFormat& format,
                       std::span<const air::Interferer> carriers, double burst_offset_hz,
                       double first_s, double length_s, Random random)
    : profile_(profile),
      from_s_(first_s - lead_in_s),
      around_(std::lround((lead_in_s + length_s + frame_s(profile)) * sample_rate_hz)) {
  for (air::Interferer carrier : carriers) {
    // As from some whole repetitions earlier, which is the same.
    const double repeats_s =
        carrier.waveform ? static_cast<double>(carrier.waveform->size()) / sample_rate_hz : 1;
    carrier.from_s -= repeats_s * std::ceil(lead_in_s / repeats_s);
    carrier.add_to(around_, from_s_, random);
  }
  phy::Modulator modulator(profile);
  const air::Channel still({}, 1, random);
  const int turn = random.integer(0, own_burst_frames - 1);
  for (int frame = 0; first_s + frame * frame_s(profile) < length_s; ++frame) {
    Burst& burst =
        bursts_.emplace_back(Burst{first_s + frame * frame_s(profile), own_burst_in(turn + frame),
                                   random.bytes(format.payload_bytes)});
    air::SampleSum sum(0);
    still.carry(
        modulator.modulate(burst.payload),
        {.start_sample = random.uniform(0, 1),
         .carrier_cycles_per_sample =
             (burst_offset_hz + random.uniform(-1, 1) * own_carrier_spread_hz) / sample_rate_hz,
         .gain = phasor(random.uniform(0, 1))},
        sum);
    sum.take(profile.burst_samples(format), burst.samples);
    deafen_near(burst, random);
  }
  air::add_receiver_noise(random, around_, db_to_power(air::noise_dbfs));
}

std::ptrdiff_t CarrierRow::start_of(const Burst& burst) const {
  return std::lround((burst.time_s - from_s_) * sample_rate_hz);
}

void CarrierRow::deafen_near(const Burst& burst, Random& random) {
  const int own_samples = profile_.burst_samples(profile_.signalling);
  const int guard_samples = guard_symbols * profile_.pulse.samples_per_symbol;
  std::ptrdiff_t first = start_of(burst) + std::ssize(burst.samples) + guard_samples;
  if (burst.own == air::OwnBurst::just_before) {
    first = start_of(burst) - guard_samples - own_samples;
  } else if (burst.own == air::OwnBurst::far) {
    if (random.uniform(0, 1) > share_with_far_burst) {
      return;
    }
    const auto room =
        frame_s(profile_) * sample_rate_hz - static_cast<double>(burst.samples.size());
    first += std::lround(random.uniform(0.25, 0.75) * (room - own_samples));
  }
  first = std::max<std::ptrdiff_t>(first, 0);
  std::fill_n(around_.begin() + first, own_samples, Sample());
}

std::vector<bool> CarrierRow::decoded_at(double snr_db) const {
  const double power = db_to_power(air::noise_dbfs + snr_db) /
                       (phy::transmit_power * profile_.pulse.samples_per_symbol);
  std::vector<Sample> samples = around_;
  for (const Burst& burst : bursts_) {
    air::add_turning(std::span(samples).subspan(start_of(burst)), burst.samples,
                     static_cast<float>(std::sqrt(power)), 0);
  }
  std::vector<bool> decoded(bursts_.size());
  phy::Receiver receiver(profile_, [&](const phy::ReceivedBurst& burst) {
    const auto frame = static_cast<std::size_t>(
        std::lround((burst.start_sample / sample_rate_hz - lead_in_s) / frame_s(profile_)));
    if (frame < decoded.size() && std::ranges::equal(burst.payload, bursts_[frame].payload)) {
      decoded[frame] = true;
    }
  });
  receiver.push(0, samples);
  receiver.flush();
  return decoded;
}

}  // namespace talkaround::calibration
