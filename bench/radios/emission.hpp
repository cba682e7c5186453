#pragma once

#include "bench/radios/link.hpp"
#include "experiment/measure/emission.hpp"

namespace talkaround::bench::radios {

/// Against the contender's mask, behind its amplifier. A peer says the press's speech.
experiment::EmissionReport emission_of(const Contender& contender, const Press& press);

}  // namespace talkaround::bench::radios
