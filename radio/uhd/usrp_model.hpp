#pragma once

#include <array>
#include <string_view>

#include "radio/radio_traits.hpp"

namespace talkaround::radio {

/// What one family of USRPs offers, by UHD 4.3's manual and source. None of it was measured.
struct UsrpModel {
  std::string_view name;
  /// As UHD's `type=` has it.
  std::string_view type;
  /// Zero where UHD picks a clock to suit the rate.
  double master_clock_hz;
  /// The newer FPGA design, which reads neither `spp` nor `underflow_policy` in a stream's
  /// arguments.
  bool has_rfnoc;
  /// The longest packet, and the length of all unless shorter ones are asked for.
  std::size_t packet_samples;
  /// If so, the traits are those of a UBX, and another board may differ.
  bool has_daughterboard;
  RadioTraits traits;
  /// Choosing a time source other than its own also chooses that clock source.
  bool has_clock_tied_to_time = false;

  /// The master clock over the nearest factor that the FPGA can divide by.
  double coerced_rate_hz(double wanted_hz, double clock_hz) const;
};

extern const std::array<UsrpModel, 6> usrp_models;

/// Throws an InputError that lists the models.
const UsrpModel& find_usrp_model(std::string_view name);

/// Of the USRP that these device arguments name. Throws an InputError if they name none.
RadioTraits usrp_traits(const std::string& args);

/// To ask of it at this rate. UHD lets an older model's packets outgrow the frames that carry them.
std::size_t usrp_packet_samples(const std::string& args, double rate_hz);

}  // namespace talkaround::radio
