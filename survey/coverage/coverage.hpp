#pragma once

#include <mutex>

#include "survey/coverage/coverage_fit.hpp"
#include "survey/coverage/patch_tree.hpp"

namespace talkaround::survey {

struct Prediction {
  double margin_db;
  /// Of one reading there, so with its fading.
  double sigma_db;
  /// That the place's own margin, without fading, is as high as was asked for.
  double chance;
  bool is_supported;
};

/// What a fit predicts. Positions count from its site. Any thread may ask.
class Coverage {
 public:
  enum class Way { as_given, weaker };

  explicit Coverage(CoverageFit fit);

  const CoverageFit& fit() const { return fit_; }
  const Relief& relief() const { return relief_; }
  LocalFrame frame() const { return {fit_.site}; }

  /// Between the site and a radio there, in the direction that was fitted.
  Prediction at(Position position, double needed_db = 0) const;

  /// The mean margin of any link. Away from the site, only distance and terrain are known of it.
  Estimate between(PathEnd from, PathEnd to, Way way = Way::as_given) const;

  /// By percent: how far out that share of the places at one distance has this margin.
  std::map<int, std::optional<double>> ranges_m(double needed_db) const;

 private:
  Estimate kriged_at(const Patch& point) const;
  /// Its mean is how far the link from the site lies above the trend.
  Estimate shadowing_at(Position position) const;
  double gain_of_direction_db(bool is_from_site, double nearness) const;
  double share_at(double distance_m, double needed_db) const;

  CoverageFit fit_;
  Relief relief_;
  PatchTree tree_;

  mutable std::mutex mutex_;
  /// To the metre. A moving node asks for nearly the same place many times a second.
  mutable std::map<std::pair<double, double>, Estimate> known_shadowing_;
};

/// That a margin is at least what is needed.
double chance_of(Estimate margin, double needed_db);

}  // namespace talkaround::survey
