#include "phy/receiver/linear_receiver.hpp"

#include <algorithm>

#include "phy/receiver/demodulator_loan.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// Noise reaches either score about once in a million samples. The preamble alone is enough when it
// is clear, because a fade can turn the pilots away from it.
constexpr float least_known_score = 0.32f;
constexpr float clear_preamble_score = 0.45f;
constexpr float least_known_score_of_copies = 0.17f;
// The two formats share the preamble, so a score this far behind means that the pilots are the
// other's.
constexpr float decisive_score_lead = 0.15f;

// Fewer are the clicks of carriers that come and go, or of the radio's own sending.
constexpr double least_impulses_per_s = 30;

}  // namespace

LinearReceiver::LinearReceiver(const Profile& profile, BurstHandler on_burst,
                               double carrier_search_hz)
    : profile_(profile),
      on_burst_(std::move(on_burst)),
      search_(profile.pulse, carrier_search_hz),
      block_samples_(static_cast<int>(DemodulatorLoan(profile)->block.size())),
      lead_samples_(DemodulatorLoan(profile)->voice.lead_samples()),
      window_(search_.block_samples() + block_samples_, profile.pulse, carrier_search_hz),
      ramps_samples_(2 * profile.pulse.half_span_samples()) {
  restart(0);
}

int LinearReceiver::latency_samples() const { return block_samples_ + window_.lag_samples(); }

double LinearReceiver::impulses_per_s() const {
  const double rate = window_.blanker().impulses_per_s();
  return rate < least_impulses_per_s ? 0 : rate;
}

Interference LinearReceiver::interference() const {
  return {window_.spectrum().carriers(), impulses_per_s()};
}

// A recording may begin inside a burst's ramp, so the search starts a little before the stream.
void LinearReceiver::restart(SampleIndex first) {
  const int early_samples = ramps_samples_ + search_.lead_samples();
  window_.restart(first, early_samples + lead_samples_);
  searched_block_ = next_block_ = first - early_samples;
  candidates_ = {};
}

void LinearReceiver::push(SampleIndex first, std::span<const Sample> samples) {
  if (first != window_.next_index()) {
    flush();
    restart(first);
  }
  append(samples);
}

void LinearReceiver::flush() {
  const SampleIndex end = window_.next_index();
  constexpr std::array<Sample, chunk_samples> silence{};
  while (window_.next_index() < end + latency_samples()) {
    append(silence);
  }
  restart(end);
}

void LinearReceiver::append(std::span<const Sample> samples) {
  while (!samples.empty()) {
    const SampleIndex oldest_block = candidates_.empty() ? next_block_ : searched_block_;
    samples = samples.subspan(window_.append(samples, oldest_block - lead_samples_));
    work();
  }
}

SampleIndex LinearReceiver::block_start_of(const Candidate& candidate) const {
  return searched_block_ + static_cast<SampleIndex>(candidate.start) - lead_samples_;
}

void LinearReceiver::work() {
  while (true) {
    if (!candidates_.empty()) {
      const Candidate candidate = candidates_.front();
      const SampleIndex block_start = block_start_of(candidate);
      if (block_start + block_samples_ > window_.end()) {
        return;
      }
      candidates_ = candidates_.subspan(1);
      examine(candidate, block_start);
    } else if (next_block_ + search_.block_samples() <= window_.end()) {
      searched_block_ = next_block_;
      next_block_ += search_.hop_samples();
      candidates_ = search_.search(window_.read(searched_block_, search_.block_samples()));
    } else {
      return;
    }
  }
}

void LinearReceiver::examine(Candidate candidate, SampleIndex block_start) {
  candidate.start -= static_cast<double>(block_start - searched_block_);
  DemodulatorLoan loan(profile_);
  shift_frequency(window_.read(block_start, loan->block.size()), -candidate.cycles_per_sample,
                  loan->block);
  std::array formats{
      std::pair(loan->voice.synchronise(loan->block, candidate), &loan->voice),
      std::pair(loan->signalling.synchronise(loan->block, candidate), &loan->signalling)};
  if (formats[1].first > formats[0].first) {
    std::swap(formats[0], formats[1]);
  }
  for (const auto& [score, demodulator] : formats) {
    const float least_score = candidate.has_copies && demodulator == &loan->voice
                                  ? least_known_score_of_copies
                                  : least_known_score;
    if ((score < least_score && candidate.score < clear_preamble_score) ||
        score < formats[0].first - decisive_score_lead) {
      return;
    }
    if (std::optional<ReceivedBurst> burst = demodulator->decode(
            {window_.spectrum().floor(), window_.notches(), impulses_per_s() > 0})) {
      // The next burst's ramp may overlap this one's, so the search resumes that much early.
      candidates_ = {};
      next_block_ = block_start + burst->sample_count - ramps_samples_ - search_.lead_samples();
      burst->start_sample += static_cast<double>(block_start);
      window_.limit_floor(static_cast<float>(db_to_power(burst->level_dbfs - burst->snr_db) *
                                             profile_.pulse.samples_per_symbol));
      margin_.correct(*burst, window_.spectrum(), profile_);
      on_burst_(*burst);
      return;
    }
  }
}

}  // namespace talkaround::phy
