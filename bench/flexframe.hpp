#pragma once

#include <span>

#include "core/liquid.hpp"
#include "core/units.hpp"

namespace talkaround::bench {

/// The peer: liquid-dsp's flexframe with QPSK, SECDED(72,64) inside Hamming(8,4), and soft
/// decisions. Debian's build has no convolutional codes.
class Flexframe {
 public:
  static constexpr int payload_bytes = 24;

  Flexframe();
  Flexframe(const Flexframe&) = delete;
  Flexframe& operator=(const Flexframe&) = delete;
  ~Flexframe();

  /// The samples last until the next call.
  std::span<const Sample> modulate(const Bytes& payload);

  void receive(std::span<Sample> samples);
  int frames_received() const { return frames_received_; }

 private:
  flexframegen generator_;
  flexframesync synchroniser_;
  std::vector<Sample> samples_;
  int frames_received_ = 0;
};

/// The share of frames lost in white noise, with time, phase and carrier unknown.
double flexframe_loss(double eb_n0_db, int frames);

}  // namespace talkaround::bench
