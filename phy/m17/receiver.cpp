#include "phy/m17/receiver.hpp"

#include "phy/vectors.hpp"

namespace talkaround::phy::m17 {
namespace {

// The best start of a frame is tried in each stretch of this length.
constexpr int search_samples = frame_samples / 8;
constexpr int sync_samples = sync_symbols * symbol_samples;
// Refining moves a frame by no more than this.
constexpr int slack_samples = symbol_samples;

// Noise gives a turn of about 0.04, and a signal at its sensitivity 0.4.
constexpr float least_turn = 0.15f;
// The share of the signal's energy that a sync word must explain.
constexpr float least_sync_share = 0.6f;

}  // namespace

Receiver::Receiver(Outlet outlet)
    : stream_(std::move(outlet)),
      tuned_(slack_samples),
      forgotten_(-slack_samples),
      searched_until_(slack_samples) {
  for (const Word sync : {Word::link_setup, Word::stream}) {
    for (int turn = least_outer_turn + 2; turn < most_outer_turn; turn += 4) {
      patterns_.push_back({sync, turn, sync_waveform(sync, turn)});
    }
  }
}

void Receiver::push(std::span<const Sample> samples) {
  const std::span<const Sample> tuned = tuner_.process(samples);
  tuned_.insert(tuned_.end(), tuned.begin(), tuned.end());
  const SampleIndex last_start = std::ssize(tuned_) - frame_samples - slack_samples;
  while (true) {
    // A frame that is due goes first, and the search covers only what such frames leave.
    const bool follows = stream_.is_open() && next_.first <= searched_until_ + search_samples;
    if ((follows ? next_.first : searched_until_ + search_samples) > last_start) {
      break;
    }
    follows ? follow(next_.first) : search();
  }
  const SampleIndex spent = searched_until_ - slack_samples;
  tuned_.erase(tuned_.begin(), tuned_.begin() + spent);
  forgotten_ += spent;
  searched_until_ -= spent;
  next_.first -= spent;
}

void Receiver::flush() {
  push(std::vector<Sample>(frame_duration / 4 / sample_period));
  stream_.close();
}

void Receiver::follow(SampleIndex due) {
  constexpr double cfo_step_hz = 20;
  const Alignment alignment = refined(next_, Word::stream, 1, cfo_step_hz);
  if (stream_.handle_due(arrival_of(alignment),
                         Detector(tuned_, alignment, Word::stream).beliefs())) {
    expect_after(alignment);
  } else {
    next_.first = due + frame_samples;
  }
}

void Receiver::search() {
  const SampleIndex from = std::exchange(searched_until_, searched_until_ + search_samples);
  const auto ahead = std::span(tuned_).subspan(from, search_samples + frame_samples);
  const Sample turn = tuner_.turn_of(ahead);
  if (std::abs(turn) < least_turn) {
    return;
  }
  Alignment best{.cfo_hz = tuner_.carrier_hz_of(turn)};
  std::vector<Sample> centred(search_samples + sync_samples);
  shift_frequency(ahead.first(centred.size()), -best.cfo_hz / narrowband::channel_rate_hz, centred);
  std::optional<Word> sync;
  float best_share = least_sync_share * std::abs(turn);
  for (int start = 0; start < search_samples; start += 2) {
    const auto word = std::span(centred).subspan(start, sync_samples);
    const float whole = sync_samples * energy(word);
    for (const Pattern& pattern : patterns_) {
      if (const float share = std::norm(correlate(word, pattern.waveform)) / whole;
          share > best_share) {
        best_share = share;
        best = {from + start, best.cfo_hz, pattern.outer_turn};
        sync = pattern.sync;
      }
    }
  }
  if (sync) {
    try_frame(best, *sync);
  }
}

// The middle of one frame's spectrum is some 150 Hz from its carrier, by the chance of its symbols.
void Receiver::try_frame(Alignment alignment, Word sync) {
  alignment = refined(refined(alignment, sync, 3, 120), sync, 1, 40);
  if (stream_.handle_found(arrival_of(alignment), sync,
                           Detector(tuned_, alignment, sync).beliefs())) {
    expect_after(alignment);
  }
}

Alignment Receiver::refined(Alignment alignment, Word sync, int reach, double cfo_step_hz) const {
  float best_fit = Detector(tuned_, alignment, sync).fit();
  const auto vary = [&](auto Alignment::*field, auto step) {
    const Alignment before = alignment;
    for (int steps = -reach; steps <= reach; ++steps) {
      Alignment other = before;
      other.*field += steps * step;
      other.outer_turn = std::clamp(other.outer_turn, least_outer_turn, most_outer_turn);
      if (const float fit = steps == 0 ? 0 : Detector(tuned_, other, sync).fit(); fit > best_fit) {
        best_fit = fit;
        alignment = other;
      }
    }
  };
  vary(&Alignment::cfo_hz, cfo_step_hz);
  vary(&Alignment::outer_turn, 1);
  vary(&Alignment::first, 1);
  return alignment;
}

Arrival Receiver::arrival_of(const Alignment& alignment) const {
  return {tuner_.radio_sample_of(static_cast<double>(forgotten_ + alignment.first)),
          alignment.cfo_hz,
          energy(std::span(tuned_).subspan(alignment.first, frame_samples)) / frame_samples};
}

void Receiver::expect_after(const Alignment& alignment) {
  next_ = alignment;
  next_.first += frame_samples;
  searched_until_ = next_.first;
}

}  // namespace talkaround::phy::m17
