#pragma once

#include <functional>
#include <map>
#include <optional>

namespace talkaround::bench::radios {

/// A figure that falls as a loss rises, with straight lines between the measured points.
struct Curve {
  using Measure = std::function<double(double loss_db)>;

  std::map<double, double> by_loss_db;

  /// Of a score from 0 to 1, between two losses. The points lie closest where it falls fastest, and
  /// where it passes this share of its best.
  static Curve of_score(const Measure& measure, double least_db, double most_db, double share);
  /// Of a percentage, in even steps to each side of 0 dB, until it is near 100 and under `lowest`.
  static Curve of_percent(const Measure& measure, double step_db, double lowest);

  double best() const { return by_loss_db.begin()->second; }
  /// It is level beyond its ends.
  double at(double loss_db) const;
  /// The loss at which it first falls under the value. None if it starts under it, or never does.
  std::optional<double> reach_db(double value) const;
};

}  // namespace talkaround::bench::radios
