#pragma once

#include <vector>

namespace talkaround::survey {

/// Solves `matrix` x = `right` for a positive definite matrix, which is given row after row. Only
/// its lower triangle is read. Eigen stays behind this, since its headers are slow to compile.
std::vector<double> solve_positive(std::vector<double> matrix, std::vector<double> right);

}  // namespace talkaround::survey
