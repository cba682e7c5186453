#pragma once

#include <filesystem>
#include <string>

#include "amplifier/gain_table.hpp"

namespace talkaround::amplifier {

struct Point {
  double input_dbfs;
  double output_dbm;
  double phase_deg;
};

/// All from a radio's samples to its antenna, as a gain and a phase for each level. It has no
/// memory. It is linear below its first point, and gives no more beyond its last.
class Amplifier {
 public:
  static constexpr double usual_smoothness = 2;
  static constexpr double usual_saturation_dbfs = -12;

  /// These two throw an InputError unless both levels rise. Only the highest output may repeat.
  explicit Amplifier(const std::vector<Point>& points);
  static Amplifier read(const std::filesystem::path& csv_file);

  /// `saturation_dbfs` is the input at which it would reach saturation if it did not compress.
  static Amplifier rapp(double smoothness, double saturation_dbfs);

  const std::vector<Point>& points() const { return points_; }
  std::string csv() const;

  /// Its output, where saturation has a magnitude of 1, for an input of this magnitude.
  std::complex<double> output_for(double input) const;
  /// The same, for each sample.
  void amplify(std::span<Sample> samples) const { gains_.apply(samples); }

  /// The magnitude of its last point, or full scale if that is less.
  double highest_input() const;

 private:
  Amplifier(std::vector<Point> points, double saturation_dbm);

  std::vector<Point> points_;
  double saturation_dbm_;
  /// By the input in dBFS.
  std::function<double(double)> output_dbm_at_;
  std::function<double(double)> phase_deg_at_;
  GainTable gains_;
};

}  // namespace talkaround::amplifier
