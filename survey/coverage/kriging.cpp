#include "survey/coverage/kriging.hpp"

#include <numeric>

#include "survey/coverage/linear.hpp"

namespace talkaround::survey {

double Trend::margin_db(const TrendTerms& terms) const {
  return std::inner_product(terms.begin(), terms.end(), factors.begin(), 0.0);
}

double Trend::variance_db2(const TrendTerms& terms) const {
  double sum = 0;
  for (std::size_t cell = 0; cell < covariance.size(); ++cell) {
    sum += terms[cell / terms.size()] * covariance[cell] * terms[cell % terms.size()];
  }
  return sum;
}

Estimate Kriged::with(const Trend& trend) const {
  return {margin_db + trend.margin_db(terms_left), variance_db2 + trend.variance_db2(terms_left)};
}

Kriged krige(const Patch& target, std::span<const Patch> known, const Shadowing& shadowing) {
  const std::size_t size = known.size();
  std::vector<double> among(size * size);
  std::vector<double> with_target(size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < row; ++column) {
      among[row * size + column] = shadowing.covariance_db2(known[row], known[column]);
    }
    among[row * size + row] = shadowing.variance_db2(known[row]) + known[row].noise_db2;
    with_target[row] = shadowing.covariance_db2(known[row], target);
  }
  const std::vector<double> weights = solve_positive(std::move(among), with_target);
  Kriged kriged{0, target.terms, shadowing.variance_db2(target)};
  for (std::size_t index = 0; index < size; ++index) {
    kriged.margin_db += weights[index] * known[index].margin_db;
    kriged.variance_db2 -= weights[index] * with_target[index];
    for (std::size_t term = 0; term < target.terms.size(); ++term) {
      kriged.terms_left[term] -= weights[index] * known[index].terms[term];
    }
  }
  return kriged;
}

}  // namespace talkaround::survey
