#pragma once

#include <optional>
#include <span>

namespace talkaround::experiment::compare {

/// Student's t test on the differences between two series that are paired by their order.
class PairedSeries {
 public:
  /// A pair counts if both have a value.
  PairedSeries(std::span<const std::optional<double>> before,
               std::span<const std::optional<double>> after);

  int pairs() const { return pairs_; }
  double mean_before() const { return mean_before_; }
  double difference() const { return difference_; }
  /// If no pair differs, the test cannot raise a false alarm.
  bool is_same() const { return difference_ == 0 && deviation_ == 0; }

  /// Of the interval that misses the true difference with the chance `risk`. Nothing if there are
  /// too few pairs to tell.
  std::optional<double> half_width(double risk) const { return half_width_for(pairs_, risk); }

  /// How many more pairs would part this difference from 0, if it and its scatter held. Nothing if
  /// the scatter is unknown, or over a million would not do.
  std::optional<int> more_pairs_needed(double risk) const;

 private:
  std::optional<double> half_width_for(int pairs, double risk) const;

  int pairs_ = 0;
  double mean_before_ = 0;
  double difference_ = 0;
  double deviation_ = 0;
};

}  // namespace talkaround::experiment::compare
