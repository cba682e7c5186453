#include "experiment/compare/paired_series.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <numeric>

#include "core/units.hpp"

namespace talkaround::experiment::compare {
namespace {

// Beyond this, a difference is the rounding of sums.
constexpr int real_decimals = 9;
constexpr int most_pairs = 1'000'000;

}  // namespace

PairedSeries::PairedSeries(std::span<const std::optional<double>> before,
                           std::span<const std::optional<double>> after) {
  std::vector<double> differences;
  for (std::size_t index = 0; index < std::min(before.size(), after.size()); ++index) {
    if (const auto first = before[index], second = after[index]; first && second) {
      differences.push_back(*second - *first);
      mean_before_ += *first;
    }
  }
  pairs_ = static_cast<int>(differences.size());
  mean_before_ /= std::max(pairs_, 1);
  const double mean = std::reduce(differences.begin(), differences.end()) / std::max(pairs_, 1);
  double squares = 0;
  for (const double each : differences) {
    squares += (each - mean) * (each - mean);
  }
  difference_ = rounded(mean, real_decimals);
  deviation_ = rounded(std::sqrt(squares / std::max(pairs_ - 1, 1)), real_decimals);
}

std::optional<double> PairedSeries::half_width_for(int pairs, double risk) const {
  // A figure of few values, such as a count, is too often the same in two pairs by chance.
  if (pairs < (deviation_ == 0 && !is_same() ? 3 : 2)) {
    return std::nullopt;
  }
  return quantile(complement(boost::math::students_t(pairs - 1), risk / 2)) * deviation_ /
         std::sqrt(pairs);
}

std::optional<int> PairedSeries::more_pairs_needed(double risk) const {
  const auto is_enough = [&](int pairs) {
    return half_width_for(pairs, risk).value_or(INFINITY) < std::abs(difference_);
  };
  if (pairs_ < 2 || !is_enough(most_pairs)) {
    return std::nullopt;
  }
  int too_few = pairs_;
  int enough = most_pairs;
  while (enough - too_few > 1) {
    const int middle = std::midpoint(too_few, enough);
    (is_enough(middle) ? enough : too_few) = middle;
  }
  return enough - pairs_;
}

}  // namespace talkaround::experiment::compare
