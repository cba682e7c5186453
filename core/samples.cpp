#include "core/samples.hpp"

#include <numeric>

namespace talkaround {

double energy_of(std::span<const Sample> samples) {
  return std::transform_reduce(samples.begin(), samples.end(), 0.0, std::plus(),
                               [](Sample sample) { return 1.0 * std::norm(sample); });
}

}  // namespace talkaround
