#include "survey/coverage/linear.hpp"

#include <Eigen/Cholesky>

#include "core/error.hpp"

namespace talkaround::survey {

std::vector<double> solve_positive(std::vector<double> matrix, std::vector<double> right) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::Index size = std::ssize(right);
  Eigen::Map<Matrix> storage(matrix.data(), size, size);
  const Eigen::LLT<Eigen::Ref<Matrix>> factor(storage);
  if (factor.info() != Eigen::Success) {
    throw RunError("the fit failed, as one of its matrices is singular");
  }
  Eigen::Map<Eigen::VectorXd> solution(right.data(), size);
  factor.solveInPlace(solution);
  return right;
}

}  // namespace talkaround::survey
