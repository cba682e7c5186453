#pragma once

#include <fmt/core.h>

#include "core/units.hpp"

namespace talkaround::test {

/// An amplifier of Saleh's form, which the product has no model of. It saturates at a magnitude of
/// 1, for an input of -6 dBFS.
struct Saleh {
  double turn_deg = 12;

  Sample operator()(Sample input) const {
    const double drive = 2.0 * std::abs(input);
    const double bent = 2 / (1 + drive * drive);
    return input * static_cast<float>(2 * bent) * phasor(turn_deg / 360 * drive * drive * bent);
  }

  /// In steps of 1 dB, for 1 W.
  std::string csv() const {
    std::string text = "input_dbfs,output_dbm,phase_deg\n";
    for (int input_dbfs = -40; input_dbfs <= -6; ++input_dbfs) {
      const Sample output = (*this)(static_cast<float>(db_to_amplitude(input_dbfs)));
      text += fmt::format("{},{:.3f},{:.2f}\n", input_dbfs, 30 + power_to_db(std::norm(output)),
                          std::arg(output) * 360 / two_pi);
    }
    return text;
  }
};

}  // namespace talkaround::test
