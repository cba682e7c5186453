#pragma once

#include "experiment/measure/emission.hpp"

namespace talkaround::experiment {

std::string emission_svg(const EmissionReport& report, const std::optional<Mask>& mask,
                         std::string_view name);

}  // namespace talkaround::experiment
