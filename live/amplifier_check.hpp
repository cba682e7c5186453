#pragma once

#include <stop_token>

#include "amplifier/amplifier.hpp"
#include "radio/device/device_radio.hpp"

namespace talkaround::live {

struct AmplifierCheck {
  /// The drive goes no higher.
  double up_to_dbfs = 0;
  /// From a level in the receiver to one at the amplifier's output.
  double output_offset_db = 0;
};

struct AmplifierMeasurement {
  amplifier::Amplifier amplifier;
  /// Otherwise the drive ran out first, and the table's top stands in for saturation.
  bool has_saturated;
  /// The noise in each point, against the highest output.
  double error_db;
};

/// Sends a tone in rising steps until the output stops rising, and reads it in the same radio's
/// receiver, which a cable and an attenuator must lead it to.
AmplifierMeasurement measure_amplifier(radio::DeviceRadio& radio, const AmplifierCheck& check,
                                       const std::stop_token& stop);

}  // namespace talkaround::live
