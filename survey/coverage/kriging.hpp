#pragma once

#include <span>

#include "survey/coverage/patch.hpp"

namespace talkaround::survey {

/// The margin that distance and terrain alone would give.
struct Trend {
  /// The margin at 100 m, the exponent, and the share of the terrain's loss that counts.
  TrendTerms factors{0, 3.5, 1};
  /// Of the factors, row after row.
  std::array<double, 9> covariance{};

  double margin_db(const TrendTerms& terms) const;
  double variance_db2(const TrendTerms& terms) const;
};

/// What some patches say of another one, whatever the trend may be.
struct Kriged {
  /// The weighted sum of their margins.
  double margin_db = 0;
  /// The target's terms, less the same weighted sum of theirs.
  TrendTerms terms_left{};
  /// Of the target's shadowing, once they are known.
  double variance_db2 = 0;

  Estimate with(const Trend& trend) const;
};

Kriged krige(const Patch& target, std::span<const Patch> known, const Shadowing& shadowing);

}  // namespace talkaround::survey
