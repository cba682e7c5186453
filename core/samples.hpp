#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/units.hpp"

namespace talkaround {

/// Samples as alternating in-phase and quadrature values.
inline std::span<float> components(std::span<Sample> samples) {
  return {reinterpret_cast<float*>(samples.data()), 2 * samples.size()};
}

inline std::span<const float> components(std::span<const Sample> samples) {
  return {reinterpret_cast<const float*>(samples.data()), 2 * samples.size()};
}

/// As floats, since the library copies and clears complex numbers one by one. `to` may begin before
/// `from` and overlap it.
inline void copy(std::span<const Sample> from, std::span<Sample> to) {
  std::ranges::copy(components(from), components(to).begin());
}

inline void silence(std::span<Sample> samples) { std::ranges::fill(components(samples), 0.0f); }

/// The first so many of a store that only ever grows, so that nothing is allocated twice.
inline std::span<Sample> room_for(std::vector<Sample>& store, std::size_t count) {
  store.resize(std::max(store.size(), count));
  return std::span(store).first(count);
}

/// The sum of their powers.
double energy_of(std::span<const Sample> samples);

}  // namespace talkaround
