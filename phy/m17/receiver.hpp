#pragma once

#include "phy/m17/detector.hpp"
#include "phy/m17/stream.hpp"

namespace talkaround::phy::m17 {

/// Finds M17's frames in a stream of samples, and follows their clock, carrier and deviation.
class Receiver {
 public:
  explicit Receiver(Outlet outlet);

  /// Any number at a time.
  void push(std::span<const Sample> samples);
  /// Ends the transmission that is going on, as at the end of a recording.
  void flush();

 private:
  struct Pattern {
    Word sync;
    int outer_turn;
    std::vector<Sample> waveform;
  };

  void follow(SampleIndex due);
  void search();
  void try_frame(Alignment alignment, Word sync);
  /// The best of those within so many steps in each respect.
  Alignment refined(Alignment alignment, Word sync, int reach, double cfo_step_hz) const;
  Arrival arrival_of(const Alignment& alignment) const;
  void expect_after(const Alignment& alignment);

  narrowband::Tuner tuner_{3};
  std::vector<Pattern> patterns_;
  Stream stream_;
  std::vector<Sample> tuned_;
  /// How many came before those. The positions below count within `tuned_`.
  SampleIndex forgotten_ = 0;
  /// Of the open transmission's next frame.
  Alignment next_;
  SampleIndex searched_until_;
};

}  // namespace talkaround::phy::m17
