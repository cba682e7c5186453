#include "phy/receiver/demodulator.hpp"

#include <algorithm>
#include <tuple>

#include "core/random.hpp"
#include "core/time.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// Five times the error of the preamble's carrier estimate at sensitivity.
constexpr double carrier_reach_cycles_per_symbol = 0.01;

// A list costs far more than the fit before it, and in a busy network most candidates are
// collisions that nothing decodes. So each list is tried only if the fit explains this share of the
// energy, as it does for nearly all the bursts that the list saves. At sensitivity the share is
// about 0.6.
constexpr float least_share_for_short_list = 0.42f;
constexpr float least_share_for_long_list = 0.43f;
constexpr float least_share_in_fade = 0.55f;
constexpr float least_share_to_even_out = 0.9f;
constexpr float least_share_equalised = 0.63f;
constexpr float least_share_to_equalise = 0.42f;
constexpr float most_share_lost_to_pilots = 0.05f;

// Fitted so that, in each format, nearly all bursts that the long list saves come this close after
// the short one, and those that more tries save come this close after the long one.
constexpr double chance_misfit = 0.29;
constexpr double close_misfit = 0.25;
constexpr double chance_misfit_exponent = 1.75;
// Filled symbols have larger errors than noise gives.
constexpr double misfit_beside_notches = 1.2;

// Each costs as much as a long list. Twice as many would gain 0.05 dB.
constexpr int shaken_lists = 32;
// They gain 0.25 dB, which is much of a link's margin and little of the gap between two bursts that
// collide. So they are tried only where what the fit leaves is within this of the steady noise.
constexpr float most_noise_over_floor = 2;
// Against the amplitude of the symbols.
constexpr float shake = 0.14f;

// A fainter preamble is drowned in noise, not in echoes, or is noise itself.
constexpr float least_score_to_equalise = 0.4f;

constexpr int carrier_corrections = 3;
constexpr double harmless_cycles = 0.15;

// Above this SNR, the fit cannot absorb all that the first timing estimate's error leaves behind.
constexpr double remeasuring_snr_db = 33;

// Keeps the figures finite when a recording has no noise at all.
constexpr double highest_snr_db = 90;
constexpr double lowest_snr_db = -20;

double snr_db(const ChannelMeasurement& measured) {
  return power_to_db(std::clamp(measured.signal_power / (measured.noise_power + least_energy),
                                db_to_power(lowest_snr_db), db_to_power(highest_snr_db)));
}

/// The polynomial order that follows the gain through one burst at vehicle speeds.
int fading_order_of(const Profile& profile) {
  const double burst_s = to_seconds(profile.burst_samples(profile.voice) * sample_period);
  return std::clamp(static_cast<int>(std::lround(2.3 + burst_s / 5e-3)), 3, 9);
}

// A short code works some 2.3 dB above Shannon's limit, where the usual ones explain at least 0.52.
float share_scale_of(const BurstFormat& format) {
  const double snr =
      db_to_power(2.3) * (std::exp2(1.0 * format.message_bits() / format.data_symbols()) - 1);
  return static_cast<float>(std::min(1.0, snr / (1 + snr) / 0.52));
}

}  // namespace

Demodulator::Demodulator(const Profile& profile, const BurstFormat& format)
    : profile_(profile),
      code_(format),
      slicer_(format),
      fading_order_(fading_order_of(profile)),
      share_scale_(share_scale_of(format)),
      matched_filter_(profile.pulse),
      periodogram_(code_.known_symbols(), carrier_reach_cycles_per_symbol),
      channel_(code_, fading_order_),
      equaliser_(code_),
      multipath_(code_),
      notch_filler_(code_, profile.pulse.samples_per_symbol),
      decoder_(code_.polar_code()),
      received_(format.symbols()),
      scratch_(format.symbols()),
      evened_(format.symbols() * format.bits_per_symbol()),
      beliefs_(code_.polar_code().length),
      guess_(format.symbols()),
      dither_(format.symbols() + shaken_lists),
      payload_(format.payload_bytes) {
  Random(0).add_noise(dither_, 1);
}

int Demodulator::block_samples() const {
  return (code_.format().symbols() + Multipath::reach + 2) * profile_.pulse.samples_per_symbol +
         matched_filter_.length();
}

float Demodulator::synchronise(std::span<const Sample> block, const Candidate& candidate) {
  block_ = block;
  candidate_ = candidate;
  start_ = matched_filter_.quantised(candidate.start);
  matched_filter_.apply(block, start_, profile_.pulse.samples_per_symbol,
                        std::span(scratch_).first(preamble_symbols));
  const int pilot_samples =
      (code_.format().pilot_spacing_symbols + 1) * profile_.pulse.samples_per_symbol;
  matched_filter_.apply(
      block.subspan((preamble_symbols - 1) * profile_.pulse.samples_per_symbol + pilot_samples),
      start_, pilot_samples,
      std::span(scratch_).subspan(preamble_symbols, code_.format().pilots()));

  const Periodogram::Peak peak = periodogram_.find_peak(scratch_);
  cycles_per_symbol_ = peak.cycles_per_symbol;
  return peak.score;
}

std::optional<ReceivedBurst> Demodulator::decode(const Background& background) {
  background_ = background;
  filter_symbols();
  if (decode_quickly() || decode_notched() || decode_steady_channel()) {
    return measure();
  }
  const float steady_share = explained_share();
  if ((steady_share >= least_share_to_equalise && decode_echoing_channel()) || decode_copies() ||
      decode_fading_channel() ||
      // That took a new carrier offset from the pilots, which a collision turns at random.
      (explained_share() >= steady_share - most_share_lost_to_pilots && decode_echoing_channel())) {
    return measure();
  }
  return std::nullopt;
}

void Demodulator::filter_symbols() {
  matched_filter_.apply(block_, start_, profile_.pulse.samples_per_symbol, scratch_);
  shift_frequency(scratch_, -cycles_per_symbol_, received_);
  if (!filling_.empty()) {
    kernels().accumulate(received_, filling_, 1);
  }
}

void Demodulator::fill_in(std::span<const Sample> missing) {
  filling_ = missing;
  filter_symbols();
}

void Demodulator::move_start(double late_symbols) {
  const double step = std::clamp(late_symbols, -0.5, 0.5) * profile_.pulse.samples_per_symbol;
  start_ = matched_filter_.quantised(start_ + step);
  filter_symbols();
}

bool Demodulator::decode_quickly() {
  channel_.assume_steady(received_);
  return decode_with(matched_to_gain(), 1);
}

bool Demodulator::decode_steady_channel() {
  channel_.refine(received_, 1);
  move_start(channel_.late_symbols(received_));
  channel_.refine(received_, 1);
  const std::span<const Sample> symbols = matched_to_gain();
  const float share = explained_share();
  if (share < least_share_for_short_list) {
    return false;
  }
  if (decode_with(symbols, short_list)) {
    return true;
  }
  if (share < least_share_for_long_list || !came_close(chance_misfit)) {
    return false;
  }
  const std::pair before(start_, cycles_per_symbol_);
  fit_to_best_word();
  if (decode_with(matched_to_gain(), long_list) ||
      (came_close(close_misfit) && !is_collision() && decode_shaken())) {
    return true;
  }
  // The words were wrong, so what was fitted to them must not mislead the steps that follow.
  std::tie(start_, cycles_per_symbol_) = before;
  filter_symbols();
  return false;
}

bool Demodulator::is_collision() const {
  return !background_.has_impulses && background_.notches.empty() &&
         energy(received_) - energy(channel_.gain()) >
             most_noise_over_floor * background_.noise_power * static_cast<float>(received_.size());
}

// A wrong code word that came close has most of its symbols right, which soft decisions have not.
void Demodulator::fit_to_best_word() {
  code_.encode(decoder_.input_word(decoder_.likeliest()), guess_);
  channel_.assume_sent(received_, guess_, 1);
  cycles_per_symbol_ += channel_.turn_per_symbol();
  move_start(channel_.late_symbols(received_));
  channel_.assume_sent(received_, guess_, 0);
}

// A list loses the right path by a hair at some bit. With a little noise added it may keep it, so a
// few tries do the work of a list several times as long.
bool Demodulator::decode_shaken() {
  for (int round = 0; round < shaken_lists; ++round) {
    fit_to_best_word();
    copy(matched_to_gain(), guess_);
    kernels().accumulate(
        guess_, std::span(dither_).subspan(round, guess_.size()),
        shake * std::sqrt(slicer_.spacing() * energy(guess_) / static_cast<float>(guess_.size())));
    if (decode_with(guess_, long_list)) {
      return true;
    }
  }
  return false;
}

// Some code word lies near any signal, and the nearer the higher the code's rate. A short list that
// found nothing nearer than that has met no burst that a long one would save.
bool Demodulator::came_close(double most_misfit) const {
  const PolarCode& code = code_.polar_code();
  const double rate =
      static_cast<double>(code.message_positions.size()) / code_.format().coded_bits;
  const double allowance = filling_.empty() ? 1 : misfit_beside_notches;
  return decoder_.penalty(decoder_.likeliest()) <=
         allowance * most_misfit * std::pow(1 - rate, chance_misfit_exponent) * all_beliefs_;
}

bool Demodulator::decode_notched() {
  if (background_.notches.empty()) {
    return false;
  }
  notch_filler_.assume_notches(background_.notches, candidate_.cycles_per_sample);
  const std::pair before(start_, cycles_per_symbol_);
  bool has_decoded = false;
  // The second pass starts from the carrier, timing and gain of the symbols that the first filled.
  for (int pass = 0; pass < 2 && !has_decoded; ++pass) {
    channel_.refine(received_, 1);
    if (pass > 0) {
      cycles_per_symbol_ += channel_.turn_per_symbol();
      move_start(channel_.late_symbols(received_));
      channel_.refine(received_, 0);
      fill_in({});
    }
    fill_in(notch_filler_.missing_from(received_, channel_.gain()));
    has_decoded = decode_steady_channel();
  }
  if (!has_decoded) {
    std::tie(start_, cycles_per_symbol_) = before;
  }
  // The margin is measured on what really came through.
  fill_in({});
  return has_decoded;
}

// A preamble that falls in a fade turns as if the carrier were off, so the pilots decide instead.
bool Demodulator::decode_fading_channel() {
  cycles_per_symbol_ += channel_.pilot_cycles_per_symbol(received_);
  filter_symbols();
  channel_.follow_pilots(received_);
  channel_.refine(received_, fading_order_);
  const float share = explained_share();
  return share >= least_share_in_fade && (decode_with(matched_to_gain(), short_list) ||
                                          (share >= least_share_to_even_out && decode_evened()));
}

// In a deep fade a strong burst still has good symbols, but their beliefs round to nothing beside
// the others. Their roots do not.
bool Demodulator::decode_evened() {
  std::ranges::transform(slicer_.beliefs(matched_to_gain()), evened_.begin(), [](float belief) {
    return std::copysign(std::sqrt(std::abs(belief)), belief);
  });
  return decode_beliefs(evened_, short_list);
}

bool Demodulator::decode_echoing_channel() {
  if (candidate_.score < least_score_to_equalise) {
    return false;
  }
  const int half_symbol = profile_.pulse.samples_per_symbol / 2;
  matched_filter_.apply(block_, candidate_.start - Equaliser::reach * half_symbol, half_symbol,
                        equaliser_.input());
  shift_frequency(equaliser_.input(), -cycles_per_symbol_ / 2, equaliser_.input());
  return decode_equalised(equaliser_.equalise(least_share_equalised));
}

// Only speech is ever sent by several radios at once.
bool Demodulator::decode_copies() {
  if (code_.format().payload_bytes != profile_.voice.payload_bytes) {
    return false;
  }
  const int half_symbol = profile_.pulse.samples_per_symbol / 2;
  matched_filter_.apply(block_, candidate_.start - Multipath::reach * half_symbol, half_symbol,
                        multipath_.input());
  shift_frequency(multipath_.input(), -cycles_per_symbol_ / 2, multipath_.input());
  return decode_equalised(multipath_.gather());
}

bool Demodulator::decode_equalised(std::span<const Sample> symbols) {
  if (symbols.empty()) {
    return false;
  }
  slicer_.assume_equalised(symbols);
  return decode_with(symbols, short_list);
}

float Demodulator::explained_share() const {
  return energy(channel_.gain()) / (energy(received_) + least_energy) / share_scale_;
}

std::span<const Sample> Demodulator::matched_to_gain() {
  multiply_conjugate(received_, channel_.gain(), scratch_);
  slicer_.assume_gain(channel_.gain());
  return scratch_;
}

bool Demodulator::decode_with(std::span<const Sample> symbols, int paths) {
  return decode_beliefs(slicer_.beliefs(symbols), paths);
}

bool Demodulator::decode_beliefs(std::span<const float> received, int paths) {
  all_beliefs_ = code_.extract_beliefs(received, beliefs_);
  decoder_.decode(beliefs_, paths);
  return code_.extract_payload(decoder_, payload_);
}

ReceivedBurst Demodulator::measure() {
  const int samples_per_symbol = profile_.pulse.samples_per_symbol;
  const auto carrier = [&] {
    return candidate_.cycles_per_sample * samples_per_symbol + cycles_per_symbol_;
  };
  const auto fit = [&] {
    code_.encode(payload_, scratch_);
    return channel_.measure(received_, scratch_, -carrier(), background_.has_impulses);
  };
  ChannelMeasurement measured = fit();
  // A burst can decode in spite of a poor carrier estimate, which would then pass for noise.
  for (int round = 0;
       round < carrier_corrections &&
       std::abs(measured.cycles_per_symbol) * code_.format().symbols() > harmless_cycles;
       ++round) {
    cycles_per_symbol_ += measured.cycles_per_symbol;
    filter_symbols();
    measured = fit();
  }
  if (snr_db(measured) > remeasuring_snr_db) {
    move_start(measured.late_symbols);
    measured = fit();
  }
  const double snr = snr_db(measured);
  return {.payload = payload_,
          .start_sample = start_ + measured.late_symbols * samples_per_symbol,
          .sample_count = profile_.burst_samples(code_.format()),
          .snr_db = snr,
          .margin_db = rounded(snr - profile_.sensitivity_db, 1),
          .cfo_hz = (carrier() + measured.cycles_per_symbol) * profile_.pulse.symbol_rate_hz(),
          .level_dbfs = power_to_db(std::max(measured.signal_power, double{least_energy}) /
                                    samples_per_symbol),
          .symbols = received_,
          .sent_symbols = scratch_};
}

}  // namespace talkaround::phy
