#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <memory>

#include "voice/audio.hpp"

struct resamp_rrrf_s;

namespace talkaround::voice {

/// Carries sound from one clock and rate to another, as between a sound card and a radio. It keeps
/// a small cushion in hand, and resamples a little faster or slower to hold that steady, so the
/// delay neither grows nor runs out. One thread feeds it and one other reads. Neither waits.
class ClockBridge {
 public:
  ClockBridge(double from_rate_hz, double to_rate_hz);

  /// Beyond a second in hand, it is dropped.
  void feed(std::span<const std::int16_t> pcm);

  /// With silence for what has not been fed.
  void read(std::span<std::int16_t> pcm);

  /// From the reader's thread: forgets what has been fed so far.
  void discard();

 private:
  std::size_t cushion_for(std::size_t read_count) const;
  std::int16_t next_input();
  void steer(std::size_t read_count);

  double from_rate_hz_;
  double ratio_;
  std::shared_ptr<resamp_rrrf_s> resampler_;
  boost::lockfree::spsc_queue<std::int16_t> ring_;
  std::atomic<std::size_t> longest_feed_ = 0;

  // These are the reader's. They count samples at the rate that is fed.
  bool is_flowing_ = false;
  std::size_t silence_owed_ = 0;
  std::size_t read_since_steering_ = 0;
  std::size_t least_in_hand_ = SIZE_MAX;
  /// What the last input gave, and how much of that has been read.
  std::vector<float> made_;
  unsigned made_count_ = 0;
  unsigned made_read_ = 0;
};

}  // namespace talkaround::voice
