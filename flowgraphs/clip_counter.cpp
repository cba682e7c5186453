#include "flowgraphs/clip_counter.hpp"

#include <algorithm>

#include "core/samples.hpp"

namespace talkaround::flowgraphs {
namespace {

// Under the 127/128 of an 8-bit converter.
constexpr float nearly_full_scale = 0.98f;
constexpr float near_rail_share = 0.97f;
constexpr int least_rail_hits = 8;
// For the padding and the delay through the radio.
constexpr SampleIndex own_burst_slack_samples = 100;
// Clipped samples this close are remembered as one span.
constexpr SampleIndex joined_within_samples = 16;

}  // namespace

ClipCounter::ClipCounter(Source source, SampleIndex memory_samples)
    : source_(source), memory_samples_(memory_samples) {}

bool ClipCounter::Rail::add(float magnitude) {
  if (!(magnitude > near_rail_share * level) || std::isinf(magnitude)) {
    return false;
  }
  if (magnitude > level) {
    *this = {magnitude};
  }
  if (magnitude < level) {
    ++near_misses;
    return false;
  }
  // With no near miss at all, it may be a weak signal that spans only a few of a converter's steps.
  const bool is_piled_up = ++hits > near_misses && near_misses > 0;
  const bool is_full_scale = level >= nearly_full_scale && level <= 1;
  is_proven = is_proven || (hits >= least_rail_hits && (is_piled_up || is_full_scale));
  return is_proven;
}

void ClipCounter::handle_samples(const radio::SampleBlock& block) {
  while (!clipped_.empty() && clipped_.front().end < block.first - memory_samples_) {
    clipped_.pop_front();
  }
  while (!excused_.empty() && excused_.front().end <= block.first) {
    excused_.pop_front();
  }
  const auto is_cut = [this](float part) {
    return rails_[part < 0 ? 0 : 1].add(std::abs(part)) ||
           (source_ == Source::radio && std::abs(part) >= nearly_full_scale);
  };
  const float harmless =
      std::min(near_rail_share * std::min(rails_[0].level, rails_[1].level), near_rail_share);
  // The compiler takes several values at a time here, and nearly every block ends with it.
  int suspects = 0;
  for (const float part : components(block.samples)) {
    suspects += static_cast<int>(std::abs(part) > harmless);
  }
  if (suspects == 0) {
    return;
  }
  for (SampleIndex index = block.first; index < block.end(); ++index) {
    const Sample sample = block.samples[index - block.first];
    if (std::max(std::abs(sample.real()), std::abs(sample.imag())) <= harmless ||
        std::ranges::any_of(excused_,
                            [index](Span own) { return own.first <= index && index < own.end; })) {
      continue;
    }
    const bool is_real_cut = is_cut(sample.real());
    if (is_cut(sample.imag()) || is_real_cut) {
      ++count_;
      if (clipped_.empty() || index > clipped_.back().end + joined_within_samples) {
        clipped_.push_back({index});
      }
      clipped_.back().end = index + 1;
    }
  }
}

void ClipCounter::excuse(const radio::SampleBlock& own_burst) {
  excused_.push_back(
      {own_burst.first - own_burst_slack_samples, own_burst.end() + own_burst_slack_samples});
}

bool ClipCounter::has_clipped(const phy::ReceivedBurst& burst) const {
  const SampleIndex first = std::llround(burst.start_sample);
  const auto next = std::ranges::upper_bound(clipped_, first, {}, &Span::end);
  return next != clipped_.end() && next->first < first + burst.sample_count;
}

}  // namespace talkaround::flowgraphs
