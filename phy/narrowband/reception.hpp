#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::phy::narrowband {

inline constexpr int speech_rate_hz = 8000;

/// What is known so far of one transmission.
struct Reception {
  /// They count the samples that the receiver was given.
  SampleIndex first = 0;
  SampleIndex end = 0;
  /// Means over the frames that were heard.
  double cfo_hz = 0;
  double power = 0;
  int frames = 0;
  /// Between those.
  int lost_frames = 0;

  /// FM's tone.
  std::optional<double> ctcss_hz;

  /// M17's link set-up.
  std::string source;
  std::string destination;
  int access_number = 0;
  /// The set-up was missed, and pieced together from the stream.
  bool is_late_entry = false;
  /// What it carries, if that cannot be played.
  std::string_view other_content;

  void count_frame(SampleIndex frame_end, double frame_cfo_hz, double frame_power) {
    end = frame_end;
    ++frames;
    cfo_hz += (frame_cfo_hz - cfo_hz) / frames;
    power += (frame_power - power) / frames;
  }
};

/// Where a receiver's results go. A transmission's frames follow each other with no gap, and the
/// first few come together, once the receiver is sure of them.
template <typename Frame>
struct Outlet {
  /// `first` is the sample at which the frame began on the air.
  std::function<void(const Reception&, SampleIndex first, const Frame&)> on_frame;
  std::function<void(const Reception&)> on_end;
};

}  // namespace talkaround::phy::narrowband
