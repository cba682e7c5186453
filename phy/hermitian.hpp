#pragma once

#include <span>

#include "core/units.hpp"

namespace talkaround::phy {

/// Inverts a matrix of correlations in place, given its upper triangle. First it adds this share of
/// the diagonal's mean to the diagonal.
void invert_correlations(std::span<Sample> matrix, int size, float ridge_share);

}  // namespace talkaround::phy
