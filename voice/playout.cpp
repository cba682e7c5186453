#include "voice/playout.hpp"

namespace talkaround::voice {
namespace {

// A sound held any longer is worse than a gap.
constexpr Duration longest_concealment = 120ms;

}  // namespace

Playout::Playout(const CodecMode& mode, int number_count)
    : mode_(mode), number_count_(number_count), codec_(mode.create(mode)) {}

Playout::Place Playout::place_of(int number, Instant due) const {
  if (!last_played_ && waiting_.empty()) {
    return {number, due};
  }
  const Place known =
      last_played_ ? *last_played_ : Place{waiting_.begin()->first, waiting_.begin()->second.due};
  const std::int64_t by_time = known.index + (due - known.due) / mode_.frame_duration;
  const std::int64_t index = by_time + std::lround(std::remainder(number - by_time, number_count_));
  // A copy that slipped into a later frame must not move the stream while it is playing.
  const Instant expected = known.due + (index - known.index) * mode_.frame_duration;
  const bool has_slipped = std::chrono::abs(due - expected) > mode_.frame_duration / 2;
  return {index, has_slipped && !is_silent() ? expected : due};
}

void Playout::handle_frame(Instant now, ArrivedFrame frame) {
  const Place place = place_of(frame.number, frame.due);
  if (place.index <= last_decoded_index_ || frame.speech.size() != mode_.frame_bytes) {
    return;
  }
  if (place.due >= now && (!last_played_ || place.index > last_played_->index)) {
    frame.due = place.due;
  } else if (frame.is_from_route && frame.due >= now &&
             (waiting_.empty() || waiting_.begin()->first > place.index)) {
    for (auto& [index, later] : waiting_) {
      later.due = std::max(later.due, frame.due + (index - place.index) * mode_.frame_duration);
    }
    last_played_ = {place.index - 1, frame.due - mode_.frame_duration};
  } else {
    return;
  }
  waiting_.try_emplace(place.index, std::move(frame));
}

bool Playout::is_next_missing() const {
  return concealments_left_ > 0 && !waiting_.contains(last_played_->index + 1);
}

std::optional<Instant> Playout::poll_deadline() const {
  if (is_next_missing()) {
    return last_played_->due + mode_.frame_duration;
  }
  return waiting_.empty() ? std::nullopt : std::optional(waiting_.begin()->second.due);
}

std::optional<PlayedFrame> Playout::poll_frame(Instant now) {
  const std::optional<Instant> due = poll_deadline();
  if (!is_due(due, now)) {
    return std::nullopt;
  }
  if (is_next_missing()) {
    --concealments_left_;
    return play({last_played_->index + 1, *due}, true, codec_->conceal());
  }
  const auto next = waiting_.extract(waiting_.begin());
  const ArrivedFrame& frame = next.mapped();
  last_decoded_index_ = next.key();
  concealments_left_ =
      frame.is_last ? 0 : static_cast<int>(longest_concealment / mode_.frame_duration);
  return play({next.key(), frame.due}, false, codec_->decode(frame.speech));
}

PlayedFrame Playout::play(Place place, bool is_concealed, Pcm pcm) {
  last_played_ = place;
  const auto number = static_cast<int>((place.index + number_count_) % number_count_);
  return {place.due, number, is_concealed, std::move(pcm)};
}

}  // namespace talkaround::voice
