#include "calibration/strain_trial.hpp"

#include "air/bursts/copies.hpp"
#include "air/kernels.hpp"
#include "calibration/link_trial.hpp"

namespace talkaround::calibration {
namespace {

using air::Strain;

constexpr double lowest_ratio_db = -60;
constexpr double highest_ratio_db = 80;
// Between two usual oscillators.
constexpr double rival_clock_error = 2.5e-6;
constexpr double resolution_db = 0.26;

// Carriers are spread this far about each point, over the ripple of the receiver's search.
constexpr double carrier_spread_hz = 700;
// Between two talkers with the usual oscillators.
constexpr double rival_carrier_spread_hz = 1500;
// Under a disturbance. Only the gaps between bursts show it.
constexpr double faint_noise_power = 1e-4;
// For the receiver to have forgotten what it last took for a carrier.
constexpr int settling_samples = 40'000;
constexpr int most_draws_a_reading = 5;
constexpr int impulse_samples = 2;
constexpr double furthest_copy_symbols = 6;

/// From two to five, each in a fade of its own, whose delays have this deviation.
std::vector<air::ArrivingCopy> copies_spread_by(double spread_symbols, Random& random) {
  while (true) {
    std::vector<air::ArrivingCopy> copies(random.integer(2, 5));
    for (air::ArrivingCopy& copy : copies) {
      random.add_noise({&copy.amplitude, 1}, 1);
      copy.delay_symbols = random.uniform(-1, 1);
    }
    const double stretch = spread_symbols / air::sum_of(copies, 0, 0, 1).spread_symbols;
    for (air::ArrivingCopy& copy : copies) {
      copy.delay_symbols *= stretch;
    }
    if (stretch <= furthest_copy_symbols) {
      return copies;
    }
  }
}

void scale(std::span<Sample> samples, double power_gain) {
  for (Sample& sample : samples) {
    sample *= static_cast<float>(std::sqrt(power_gain));
  }
}

double quantile_at(std::span<const double> sorted, double deviate) {
  const double share = std::erfc(-deviate / std::numbers::sqrt2) / 2;
  return sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size()))];
}

/// The engine draws from a normal distribution, which one burst that a blanked sample spoilt must
/// not widen.
double spread_of(std::vector<double> values) {
  std::ranges::sort(values);
  return (quantile_at(values, 1) - quantile_at(values, -1)) / 2;
}

}  // namespace

StrainTrial::StrainTrial(const phy::Profile& profile, const phy::BurstFormat& format,
                         air::ChannelSettings echoes, air::Neighbour neighbour)
    : profile_(profile),
      format_(format),
      echoes_(std::move(echoes)),
      neighbour_(std::move(neighbour)),
      burst_samples_(profile.burst_samples(format)),
      modulator_(profile),
      receiver_(profile,
                [this](const phy::ReceivedBurst& burst) {
                  if (std::ranges::equal(burst.payload, payload_)) {
                    decoded_ = burst;
                  }
                }),
      // A neighbour's burst must fit whole, since a cut would splatter.
      lead_samples_(4 * profile.pulse.half_span_samples() +
                    (neighbour_.offset_hz != 0 ? burst_samples_ : 0)),
      stream_samples_(2 * lead_samples_ + receiver_.latency_samples()) {}

air::Channel StrainTrial::channel_for(Strain strain, double doppler_hz, Random random) const {
  air::ChannelSettings settings = strain == Strain::echoes ? echoes_ : air::ChannelSettings();
  settings.speed_kmh = doppler_hz / air::doppler_hz(1, trial_frequency_hz);
  if (strain == Strain::fading && doppler_hz > 0) {
    settings.fading = air::Fading::rayleigh;
  }
  return {settings, trial_frequency_hz, random};
}

std::vector<Sample> StrainTrial::carried(std::span<const Sample> burst, const air::Channel& channel,
                                         const air::Arrival& arrival) const {
  air::SampleSum sum(0);
  channel.carry(burst, arrival, sum);
  std::vector<Sample> samples;
  sum.take(stream_samples_, samples);
  scale(samples, 1 / (phy::transmit_power * profile_.pulse.samples_per_symbol));
  return samples;
}

air::Fade StrainTrial::carry_alone(const air::Channel& channel) {
  signal_ = carried(modulator_.modulate(payload_), channel, arrival_);
  return fade_of(channel, 0, to_seconds(burst_samples_ * sample_period),
                 1.0 * sample_rate_hz / profile_.pulse.samples_per_symbol);
}

air::Fade StrainTrial::carry_copies(const air::Channel& channel, double spread_symbols,
                                    Random& random) {
  const std::vector<air::ArrivingCopy> copies = copies_spread_by(spread_symbols, random);
  const air::SumOfCopies sum = air::sum_of(copies, 0, 0, 1);
  const std::span<const Sample> burst = modulator_.modulate(payload_);
  signal_.assign(stream_samples_, 0);
  for (const air::ArrivingCopy& copy : copies) {
    const double delay_samples = copy.delay_symbols * profile_.pulse.samples_per_symbol;
    air::Arrival arrival = arrival_;
    arrival.start_sample += delay_samples;
    arrival.gain = copy.amplitude * phasor(arrival.carrier_cycles_per_sample * delay_samples);
    std::ranges::transform(signal_, carried(burst, channel, arrival), signal_.begin(), std::plus());
  }
  scale(signal_, 1 / sum.mean_power);
  return sum.fade;
}

void StrainTrial::draw(Strain strain, double where, Random& random) {
  const auto only = [&](Strain wanted) { return strain == wanted ? where : 0; };
  payload_ = random.bytes(format_.payload_bytes);
  arrival_ = {
      .start_sample = lead_samples_ + random.uniform(0, profile_.pulse.samples_per_symbol),
      .clock_ratio = 1 + 1e-6 * only(Strain::clock),
      .carrier_cycles_per_sample =
          (only(Strain::carrier) + random.uniform(-1, 1) * carrier_spread_hz) / sample_rate_hz,
      .gain = phasor(random.uniform(0, 1))};
  const air::Channel channel = channel_for(strain, where, Random(random()));
  const air::Fade fade =
      strain == Strain::copies ? carry_copies(channel, where, random) : carry_alone(channel);
  scale(signal_, 1 / fade.effective_gain);
  mean_over_effective_db_ = power_to_db(fade.mean_gain / fade.effective_gain);

  const auto start = signal_.begin() + std::lround(arrival_.start_sample);
  std::fill(signal_.begin(), start + std::lround(only(Strain::deaf_start) * burst_samples_), 0);
  std::fill(start + std::lround((1 - only(Strain::deaf_end)) * burst_samples_), signal_.end(), 0);

  adversary_ = disturbance(strain, where, random);
  air::add_receiver_noise(random, adversary_, strain == Strain::overlap ? faint_noise_power : 1);
  highest_ratio_db_ = highest_ratio_db + std::max(only(Strain::neighbour), 0.0);
  if (strain != Strain::neighbour && !receiver_.interference().carriers.empty()) {
    for (int settled = 0; settled < settling_samples; settled += stream_samples_) {
      receiver_.push(first_ += stream_samples_, adversary_);
    }
  }
}

std::vector<Sample> StrainTrial::disturbance(Strain strain, double where, Random& random) {
  std::vector<Sample> samples(stream_samples_);
  if (strain == Strain::overlap) {
    // Mirrored, it keeps its preamble and pilots but cannot be decoded, and so takes no turn.
    const std::span<const Sample> burst = modulator_.modulate(random.bytes(format_.payload_bytes));
    std::vector<Sample> mirrored(burst.size());
    std::ranges::transform(burst, mirrored.begin(), [](Sample each) { return std::conj(each); });
    samples = carried(mirrored, channel_for(strain, 0, random),
                      {.start_sample = arrival_.start_sample + where * burst_samples_,
                       .carrier_cycles_per_sample =
                           random.uniform(-1, 1) * rival_carrier_spread_hz / sample_rate_hz,
                       .gain = phasor(random.uniform(0, 1))});
  } else if (strain == Strain::neighbour) {
    const std::span<const Sample> burst = modulator_.modulate(random.bytes(format_.payload_bytes));
    samples = carried(
        driven_and_heard(burst, neighbour_.power_stage, static_cast<double>(neighbour_.offset_hz)),
        channel_for(strain, 0, random),
        {.start_sample =
             arrival_.start_sample - air::Radiation::lead_samples +
             (neighbour_.lateness + random.uniform(-0.5, 0.5) * air::Neighbour::lateness_step) *
                 burst_samples_,
         .clock_ratio = 1 + random.uniform(-1, 1) * rival_clock_error,
         .carrier_cycles_per_sample = arrival_.carrier_cycles_per_sample,
         .gain = phasor(random.uniform(0, 1))});
    scale(samples, db_to_power(where));
  } else if (strain == Strain::impulses) {
    for (int hit = 0; hit < air::measured_impulse_share * stream_samples_; hit += impulse_samples) {
      const int first = random.integer(0, stream_samples_ - impulse_samples);
      random.add_noise(std::span(samples).subspan(first, impulse_samples), db_to_power(where));
    }
  }
  return samples;
}

bool StrainTrial::decodes_at(double ratio_db) {
  const auto gain = static_cast<float>(db_to_amplitude(ratio_db));
  std::vector<Sample> samples(stream_samples_);
  std::ranges::transform(signal_, adversary_, samples.begin(),
                         [gain](Sample signal, Sample rest) { return gain * signal + rest; });
  decoded_.reset();
  first_ += stream_samples_;
  receiver_.push(first_, samples);
  return decoded_.has_value();
}

// It steps away from the guess until the answer changes, and then halves the gap.
std::optional<double> StrainTrial::least_ratio_db(double guess_db) {
  const bool decodes = decodes_at(guess_db);
  double same_db = guess_db;
  double other_db = guess_db;
  for (double step_db = decodes ? -0.5 : 0.5;; step_db *= 2) {
    other_db = std::clamp(same_db + step_db, lowest_ratio_db, highest_ratio_db_);
    if (other_db == same_db) {
      return decodes ? std::optional(same_db) : std::nullopt;
    }
    if (decodes_at(other_db) != decodes) {
      break;
    }
    same_db = other_db;
  }
  while (std::abs(other_db - same_db) > resolution_db) {
    const double middle_db = (same_db + other_db) / 2;
    (decodes_at(middle_db) == decodes ? same_db : other_db) = middle_db;
  }
  return (same_db + other_db) / 2;
}

air::Need StrainTrial::measure_need(Strain strain, double where, int trials, Random random) {
  std::vector<double> ratios_db;
  for (int trial = 0; trial < trials; ++trial) {
    draw(strain, where, random);
    const double guess_db = ratios_db.empty() ? 0 : ratios_db[ratios_db.size() / 2];
    if (const std::optional<double> ratio_db = least_ratio_db(guess_db + random.uniform(0, 0.1))) {
      ratios_db.insert(std::ranges::upper_bound(ratios_db, *ratio_db), *ratio_db);
    }
  }
  air::Need need;
  std::ranges::transform(air::Need::deviates, need.values.begin(), [&](double deviate) {
    return ratios_db.empty() ? highest_ratio_db : quantile_at(ratios_db, deviate);
  });
  need.values.back() = 1 - static_cast<double>(ratios_db.size()) / trials;
  return need;
}

air::Reading StrainTrial::measure_reading(bool has_echoes, double snr_db, int trials,
                                          Random random) {
  Statistic read_db;
  Statistic carrier_hz;
  Statistic start_samples;
  for (int draws = 0; std::ssize(read_db.values) < trials && draws < most_draws_a_reading * trials;
       ++draws) {
    draw(has_echoes ? Strain::echoes : Strain::fading, 0, random);
    if (decodes_at(snr_db - mean_over_effective_db_)) {
      read_db.values.push_back(decoded_->snr_db);
      carrier_hz.values.push_back(decoded_->cfo_hz -
                                  arrival_.carrier_cycles_per_sample * sample_rate_hz);
      start_samples.values.push_back(decoded_->start_sample - static_cast<double>(first_) -
                                     arrival_.start_sample);
    }
  }
  if (read_db.values.size() < 2) {
    return {{snr_db, 0, 0, 0}};
  }
  return {{read_db.mean(), spread_of(read_db.values), carrier_hz.deviation(),
           start_samples.deviation()}};
}

std::vector<double> StrainTrial::places_on(Strain strain) const {
  const double symbol = 1.0 * profile_.pulse.samples_per_symbol / burst_samples_;
  switch (strain) {
    case Strain::fading:
      return {0, 10, 40, 100, 250};
    case Strain::echoes:
      return {2, 40, 150};
    case Strain::copies:
      // Signalling is never copied.
      return format_.payload_bytes == profile_.voice.payload_bytes
                 ? std::vector<double>{0, 0.15, 0.3, 0.6, 1, 1.5, 2, 3}
                 : std::vector<double>{0};
    case Strain::carrier:
      return {0, 4300, 5000, 5700, 6400, 7500};
    case Strain::clock:
      return {0, 200};
    case Strain::deaf_start:
      return {0, 12 * symbol, 20 * symbol, 28 * symbol, 36 * symbol};
    case Strain::deaf_end:
      return {0, 0.1, 0.2, 0.25, 0.3, 0.4};
    case Strain::overlap:
      return {-1 + 6 * symbol,
              -1 + 12 * symbol,
              -1 + 20 * symbol,
              -0.85,
              -0.7,
              -0.4,
              -4 * symbol,
              -symbol,
              -symbol / 2,
              0,
              symbol / 2,
              symbol,
              4 * symbol,
              0.2,
              0.5,
              0.7,
              0.85,
              1 - 20 * symbol,
              1 - 12 * symbol,
              1 - 6 * symbol};
    case Strain::neighbour:
      break;
    case Strain::impulses:
      return {-30, 3, 10, 15, 20, 30, 50};
  }
  return {};
}

}  // namespace talkaround::calibration
