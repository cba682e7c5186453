#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "phy/fourier.hpp"

namespace talkaround::experiment {

/// The extended short-time objective intelligibility of Jensen and Taal (2016): how well the
/// spectra of what was heard follow those of what was spoken, over each 384 ms of sound.
class ExtendedStoi {
 public:
  ExtendedStoi(std::span<const float> spoken, int rate_hz);

  /// How many such segments were spoken. With none, there is no score.
  int segments() const;

  /// Near 0 for silence or noise, and 1 for the speech itself. `heard` is as long as what was
  /// spoken, and lines up with it.
  double score(std::span<const float> heard);

 private:
  /// The amplitude in each band, with a column for each frame that is no pause.
  Eigen::MatrixXf bands_of(std::span<const float> audio);

  int rate_hz_;
  phy::Fourier fourier_;
  /// Where those frames start.
  std::vector<int> sounding_;
  Eigen::MatrixXf spoken_bands_;
};

}  // namespace talkaround::experiment
