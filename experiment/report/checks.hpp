#pragma once

#include "experiment/report/report.hpp"
#include "experiment/scenario/expectation.hpp"

namespace talkaround::experiment {

/// One that matches no spurt or no listener fails, since it would otherwise check nothing.
ExpectationResult check(const Expectation& expectation, const Report& report);

}  // namespace talkaround::experiment
