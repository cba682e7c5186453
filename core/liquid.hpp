#pragma once

// liquid.h uses std::complex only if it has already been declared.
// clang-format off
#include <complex>
#include <liquid/liquid.h>
// clang-format on
