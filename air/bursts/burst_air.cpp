#include "air/bursts/burst_air.hpp"

#include <algorithm>
#include <utility>

#include "air/bursts/remainder.hpp"

namespace talkaround::air {
namespace {

// At 100 km/h a site moves half a metre meanwhile.
constexpr double moving_powers_life_s = 0.02;

// A receiver is passed over if it would lose the burst with this much luck, which comes about once
// in a thousand. A signal may be at the top of a fade, and a disturbance at the bottom of one.
constexpr double best_misfortune = -3.1;
constexpr double highest_fade = 7;
constexpr double lowest_fade = 0.005;

// Within this, two bursts' preambles get in each other's way, so their exact timing matters.
constexpr double aligned_symbols = 4;

// Identical bursts add up within these. Further apart, they are each other's disturbance.
constexpr double gathered_symbols = 12;
constexpr double gathered_cycles = 0.5;

// A burst that is this much nearer to an interferer is lost some 3 points more often.
constexpr double carrier_step_symbol_rates = 1.0 / 32;

// Of more copies than this, only those with this share of the power are followed one by one.
constexpr std::size_t most_distinct_copies = 12;
constexpr float least_distinct_share = 0.03f;

double to_step(double value, double step) { return step * std::round(value / step); }

}  // namespace

BurstAir::BurstAir(World world, ModelledReceiver receiver)
    : links_(std::move(world)),
      receiver_(std::move(receiver)),
      random_(Random(links_.world().seed).fork("receivers")),
      symbol_s_(to_seconds(receiver_.samples_per_symbol * sample_period)),
      has_fading_(!links_.is_plain()),
      has_motion_(std::ranges::any_of(links_.world().sites, has_way)),
      antennas_(links_.world().sites.size()),
      summed_powers_(antennas_.size()),
      least_powers_(antennas_.size()) {
  for (std::size_t site = 0; site < antennas_.size(); ++site) {
    antennas_[site].tuning_hz = links_.world().sites[site].offset_hz;
  }
}

void BurstAir::tune(std::size_t site, std::int64_t offset_hz) {
  const std::int64_t tuning_hz = links_.world().sites[site].offset_hz + offset_hz;
  if (std::exchange(antennas_[site].tuning_hz, tuning_hz) != tuning_hz) {
    for (Antenna& antenna : antennas_) {
      antenna.reach.reset();
    }
  }
}

std::shared_ptr<const BurstAir::Reach> BurstAir::reach_of(std::size_t sender, double time_s) {
  Antenna& antenna = antennas_[sender];
  if (antenna.reach && time_s >= antenna.reach_from_s && time_s < antenna.reach_until_s) {
    return antenna.reach;
  }
  const double sensitivity_db =
      links_.world().waveform.sensitivity_over_noise_db + power_to_db(receiver_.samples_per_symbol);
  Reach reach{std::vector<float>(antennas_.size())};
  for (std::size_t site = 0; site < antennas_.size(); ++site) {
    const double margin_db = site == sender ? no_link_db : links_.margin_db(sender, site, time_s);
    if (margin_db >= faintest_margin_db) {
      std::vector<float>& powers =
          is_on_channel(antenna.tuning_hz - antennas_[site].tuning_hz, receiver_.carrier_search_hz)
              ? reach.powers
              : reach.neighbours_powers;
      powers.resize(antennas_.size());
      powers[site] = static_cast<float>(db_to_power(margin_db + sensitivity_db));
    }
  }
  antenna.reach_from_s = time_s;
  antenna.reach_until_s = links_.next_change_s(time_s);
  if (has_motion_) {
    antenna.reach_until_s = std::min(antenna.reach_until_s, time_s + moving_powers_life_s);
  }
  return antenna.reach = std::make_shared<Reach>(std::move(reach));
}

Emission BurstAir::transmit(std::size_t sender, SampleIndex first, Bytes payload,
                            double back_off_db, double carrier_offset_hz) {
  const RadioClock& clock = links_.world().sites[sender].clock;
  const ModelledFormat& format =
      *std::ranges::find(receiver_.formats, payload.size(), &ModelledFormat::payload_bytes);
  const double from_s = clock.time_s_of(static_cast<double>(first));
  const double until_s = clock.time_s_of(static_cast<double>(first + format.samples));
  const std::int64_t tuning_hz = antennas_[sender].tuning_hz;
  bursts_.insert(std::ranges::upper_bound(bursts_, from_s, {}, &Burst::from_s),
                 {sender, from_s, until_s, &format, std::move(payload), reach_of(sender, from_s),
                  static_cast<float>(db_to_power(-back_off_db)), tuning_hz,
                  static_cast<double>(tuning_hz) + clock.carrier_error_hz + carrier_offset_hz});
  return {from_s, until_s, -back_off_db};
}

double BurstAir::next_delivery_s() const {
  return delivered_ == bursts_.size()
             ? std::numeric_limits<double>::infinity()
             : bursts_[delivered_].from_s + to_seconds(receiver_.latency_samples * sample_period);
}

void BurstAir::deliver_until(double time_s, const ReceptionHandler& on_reception) {
  const double latency_s = to_seconds(receiver_.latency_samples * sample_period);
  const double needed_from_s =
      std::min(time_s, next_delivery_s()) - latency_s - own_burst_reach_symbols * symbol_s_;
  for (; delivered_ > 0 && bursts_.front().until_s < needed_from_s; --delivered_) {
    bursts_.pop_front();
  }
  for (; next_delivery_s() <= time_s; ++delivered_) {
    const Burst& burst = bursts_[delivered_];
    if (burst.is_gathered) {
      continue;
    }
    find_overlaps(burst);
    find_hopes(burst);
    for (std::size_t site = 0; site < antennas_.size(); ++site) {
      if (has_hope(site) && burst.from_s >= antennas_[site].busy_until_s) {
        if (const std::optional<Reception> reception =
                copies_.size() > 1 ? receive_copies(site) : receive_alone(burst, site)) {
          on_reception(site, *reception);
        }
      }
    }
  }
}

bool BurstAir::is_copy_of(const Burst& burst, const Burst& other) const {
  return std::abs(other.from_s - burst.from_s) < gathered_symbols * symbol_s_ &&
         std::abs(other.carrier_hz - burst.carrier_hz) * (burst.until_s - burst.from_s) <
             gathered_cycles &&
         other.payload == burst.payload;
}

// In phase, copies give as many times the sum of their powers.
bool BurstAir::has_hope(std::size_t site) const {
  return summed_powers_[site] * static_cast<float>(copies_.size()) > least_powers_[site];
}

void BurstAir::find_overlaps(const Burst& burst) {
  copies_.assign(1, &burst);
  overlaps_.clear();
  const double length_s = burst.until_s - burst.from_s;
  const double aligned_share = aligned_symbols * symbol_s_ / length_s;
  for (Burst& other : bursts_) {
    const double share =
        (std::min(burst.until_s, other.until_s) - std::max(burst.from_s, other.from_s)) / length_s;
    if (&other == &burst || share <= 0) {
      continue;
    }
    if (!other.is_gathered && is_copy_of(burst, other)) {
      other.is_gathered = true;
      copies_.push_back(&other);
      continue;
    }
    // One of another length counts as a burst of this length that covers as much.
    const double lateness = (other.from_s - burst.from_s) / length_s;
    overlaps_.push_back({&other, share,
                         std::abs(lateness) < aligned_share
                             ? lateness
                             : std::copysign(std::max(1 - share, aligned_share), lateness)});
  }
}

void BurstAir::find_hopes(const Burst& burst) {
  const ReceiverCurves& curves = burst.format->curves;
  const auto weight_of = [&](const Need& need, double fade) {
    return static_cast<float>(db_to_power(need.ratio_db(best_misfortune)) *
                              (has_fading_ ? fade : 1));
  };
  std::ranges::fill(least_powers_, weight_of(curves.need(Strain::fading).at(0), 1 / highest_fade));
  for (const auto& [other, share, lateness] : overlaps_) {
    const float weight =
        other->gain * weight_of(curves.need(Strain::overlap).at(lateness), lowest_fade);
    const std::vector<float>& powers = other->reach->powers;
    for (std::size_t site = 0; site < powers.size(); ++site) {
      least_powers_[site] += weight * powers[site];
    }
  }
  std::ranges::fill(summed_powers_, 0);
  for (const Burst* copy : copies_) {
    const std::vector<float>& powers = copy->reach->powers;
    for (std::size_t site = 0; site < powers.size(); ++site) {
      summed_powers_[site] += copy->gain * powers[site];
    }
  }
  for (const Burst* copy : copies_) {
    summed_powers_[copy->sender] = 0;
  }
}

OwnBurst BurstAir::own_burst_near(const Burst& burst, std::size_t site) const {
  const double reach_s = own_burst_reach_symbols * symbol_s_;
  for (const Burst& other : bursts_) {
    if (other.sender == site && other.until_s > burst.from_s - reach_s &&
        other.from_s < burst.until_s + reach_s) {
      return other.from_s < burst.from_s ? OwnBurst::just_before : OwnBurst::just_after;
    }
  }
  return OwnBurst::far;
}

double BurstAir::carrier_step_hz() const { return carrier_step_symbol_rates / symbol_s_; }

double BurstAir::flight_s(const Burst& burst, std::size_t site) const {
  const std::optional<Track>& from = links_.world().sites[burst.sender].track;
  const std::optional<Track>& to = links_.world().sites[site].track;
  return from && to
             ? distance_m(from->at(burst.from_s), to->at(burst.from_s)) / speed_of_light_m_per_s
             : 0;
}

Fade BurstAir::fade_between(const Burst& burst, std::size_t site, double from_s, double until_s) {
  return has_fading_ ? fade_of(*links_.channel_between(burst.sender, site), from_s,
                               until_s - from_s, 1 / symbol_s_)
                     : Fade();
}

std::optional<Reception> BurstAir::receive_alone(const Burst& burst, std::size_t site) {
  const std::shared_ptr<const Channel> channel =
      has_fading_ ? links_.channel_between(burst.sender, site) : nullptr;
  const Fade fade =
      channel ? fade_of(*channel, burst.from_s, burst.until_s - burst.from_s, 1 / symbol_s_)
              : Fade();
  return receive({burst.format->curves_for(channel.get()), burst.gain * burst.reach->powers[site],
                  fade, channel.get(), burst.from_s, random_},
                 burst, site);
}

std::span<const BurstAir::HeardCopy> BurstAir::distinct_copies(std::size_t site) {
  heard_copies_.clear();
  float faint_power = 0;
  for (const Burst* copy : copies_) {
    const float power = copy->gain * copy->reach->powers[site];
    if (power > 0 && (copies_.size() <= most_distinct_copies ||
                      power > least_distinct_share * summed_powers_[site])) {
      heard_copies_.emplace_back(power, copy);
    } else {
      faint_power += power;
    }
  }
  // The faint ones go as one, at the time of any of them.
  if (faint_power > 0) {
    const int last = static_cast<int>(copies_.size()) - 1;
    heard_copies_.emplace_back(faint_power, copies_[random_.integer(0, last)]);
  }
  return heard_copies_;
}

std::optional<Reception> BurstAir::receive_copies(std::size_t site) {
  const Burst& first = *copies_.front();
  // They are held, since asking for one channel can make the links forget another.
  std::vector<std::shared_ptr<const Channel>> channels;
  const std::span<const HeardCopy> heard = distinct_copies(site);
  std::vector<ArrivingCopy> arriving;
  arriving.reserve(heard.size());
  for (const auto& [power, copy] : heard) {
    arriving.push_back(
        {std::sqrt(power) * phasor(random_.uniform(0, 1)),
         (copy->from_s + flight_s(*copy, site) - first.from_s) / symbol_s_,
         has_fading_ ? channels.emplace_back(links_.channel_between(copy->sender, site)).get()
                     : nullptr});
  }
  const SumOfCopies sum =
      sum_of(arriving, first.from_s, first.until_s - first.from_s, 1 / symbol_s_);
  const Channel* channel = arriving[sum.strongest].channel;
  Trial trial(first.format->curves_for(channel), sum.mean_power, sum.fade, channel, first.from_s,
              random_);
  trial.spread_over(sum.spread_symbols);
  return receive(trial, *heard[sum.strongest].second, site);
}

std::optional<Reception> BurstAir::receive(Trial trial, const Burst& burst, std::size_t site) {
  add_overlaps(trial, burst, site);
  if (trial.is_lost()) {
    return std::nullopt;
  }
  const std::vector<Site>& sites = links_.world().sites;
  const std::int64_t tuning_hz = antennas_[site].tuning_hz;
  Responses& responses = *burst.format->responses;

  if (const PowerStage& stage = sites[burst.sender].power_stage; stage.drive) {
    // Third-order distortion falls twice as fast as the drive.
    trial.add_noise(trial.power() * responses.distortion_of(stage) * burst.gain * burst.gain);
  }

  const RadioClock& from = sites[burst.sender].clock;
  const RadioClock& to = sites[site].clock;
  const double offset_hz = burst.carrier_hz - static_cast<double>(tuning_hz) - to.carrier_error_hz;
  if (!sites[site].interferers.empty()) {
    const Listening listening{burst.from_s, burst.until_s, tuning_hz,
                              to_step(offset_hz, carrier_step_hz()), own_burst_near(burst, site)};
    trial.add_noise(remainder_of(sites[site].interferers, listening, trial.curves(), responses));
  }
  const double search_hz = std::max(receiver_.carrier_search_hz, 1.0);
  trial.add_handicap(Strain::carrier, std::min(std::abs(offset_hz) / search_hz, 1.0) *
                                              receiver_.usual_carrier_search_hz +
                                          std::max(std::abs(offset_hz) - search_hz, 0.0));
  trial.add_handicap(Strain::clock, std::abs(from.error_ppm - to.error_ppm));
  const std::optional<Estimates> read = trial.outcome();
  if (!read) {
    return std::nullopt;
  }
  antennas_[site].busy_until_s = burst.until_s - to_seconds(receiver_.ramp_samples * sample_period);
  return Reception{
      .payload = burst.payload,
      .start_sample =
          to.sample_at(burst.from_s + flight_s(burst, site)) + read->start_error_samples,
      .sample_count = burst.format->samples,
      .snr_db = read->snr_db,
      .cfo_hz = offset_hz + read->carrier_error_hz,
      .level_dbfs = noise_dbfs + power_to_db(trial.power() / receiver_.samples_per_symbol)};
}

void BurstAir::add_overlaps(Trial& trial, const Burst& burst, std::size_t site) {
  const double length_s = burst.until_s - burst.from_s;
  for (const auto& [other, share, lateness] : overlaps_) {
    if (trial.is_lost()) {
      return;
    }
    if (other->sender == site) {
      trial.add_handicap(lateness < 0 || other->from_s < burst.from_s + aligned_symbols * symbol_s_
                             ? Strain::deaf_start
                             : Strain::deaf_end,
                         share);
      continue;
    }
    const auto& [powers, neighbours_powers] = *other->reach;
    const bool is_neighbour = !neighbours_powers.empty() && neighbours_powers[site] > 0;
    double power = other->gain * (is_neighbour ? neighbours_powers : powers)[site];
    // So far down, not even the top of a fade would make it count.
    if (power * highest_fade > trial.faint_power()) {
      power *= fade_between(*other, site, std::max(burst.from_s, other->from_s),
                            std::min(burst.until_s, other->until_s))
                   .mean_gain;
    }
    if (is_neighbour) {
      const std::int64_t tuned_apart_hz = other->tuning_hz - burst.tuning_hz;
      const double error_hz =
          other->carrier_hz - burst.carrier_hz - static_cast<double>(tuned_apart_hz);
      trial.add_noise(remainder_of(
          {links_.world().sites[other->sender].power_stage,
           tuned_apart_hz + std::llround(to_step(error_hz, 2 * carrier_step_hz())), lateness},
          power, *burst.format->responses, trial.misfortune()));
    } else if (power < trial.faint_power()) {
      trial.add_noise(power * share);
    } else {
      const double detour = (flight_s(*other, site) - flight_s(burst, site)) / length_s;
      trial.add_disturbance(Strain::overlap, lateness + detour, power, share);
    }
  }
}

}  // namespace talkaround::air
