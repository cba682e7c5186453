#include "voice/capture.hpp"

#include <algorithm>

namespace talkaround::voice {

Capture::Capture(const CodecMode& mode, Microphone& microphone, Instant from, Duration lead_in,
                 std::optional<Instant> broken_at)
    : mode_(mode),
      microphone_(microphone),
      codec_(mode.create(mode)),
      opened_(from),
      next_frame_(from - lead_in) {
  broken_at ? microphone_.resume(mode.samples_in(std::max<Duration>(from - *broken_at, 0s)))
            : microphone_.open();
}

void Capture::handle_release(Instant at) { released_ = released_.value_or(at); }

std::optional<CapturedFrame> Capture::poll_frame(Instant now) {
  const Instant start = next_frame_;
  const Instant end = start + mode_.frame_duration;
  if (now < end) {
    return std::nullopt;
  }
  next_frame_ = end;
  Pcm frame(mode_.samples_in(mode_.frame_duration));
  const auto sample_at = [&](Instant time) {
    return mode_.samples_in(std::clamp(time, start, end) - start);
  };
  microphone_.read(
      std::span(frame).first(sample_at(released_.value_or(end))).subspan(sample_at(opened_)));
  if (gain_ != 1) {
    std::ranges::transform(frame, frame.begin(), [this](std::int16_t sample) {
      return static_cast<std::int16_t>(std::clamp<double>(gain_ * sample, INT16_MIN, INT16_MAX));
    });
  }
  const bool is_last = released_ && end >= *released_ + mode_.delay;
  return CapturedFrame{start, codec_->encode(std::move(frame)), is_last};
}

}  // namespace talkaround::voice
