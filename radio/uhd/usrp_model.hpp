#pragma once

#include <array>
#include <string_view>

namespace talkaround::radio {

/// What one family of USRPs offers, by UHD 4.3's manual and source. None of it was measured.
struct UsrpModel {
  std::string_view name;
  /// As UHD's `type=` has it.
  std::string_view type;
  /// Zero where UHD picks a clock to suit the rate.
  double master_clock_hz;
  bool has_rfnoc;
  double lowest_frequency_hz;
  double highest_frequency_hz;
  double highest_rx_gain_db;
  double highest_tx_gain_db;
  /// If so, the frequencies and gains are those of a UBX, and another board may differ.
  bool has_daughterboard;

  /// The master clock over the nearest factor that the FPGA can divide by.
  double coerced_rate_hz(double wanted_hz, double clock_hz) const;
};

inline constexpr std::array<UsrpModel, 5> usrp_models{{
    {"b200", "b200", 0, false, 70e6, 6e9, 76, 89.75, false},
    {"n210", "usrp2", 100e6, false, 10e6, 6e9, 31.5, 31.5, true},
    {"x310", "x300", 200e6, true, 10e6, 6e9, 31.5, 31.5, true},
    {"n310", "n3xx", 125e6, true, 10e6, 6e9, 75, 65, false},
    {"e320", "e3xx", 16e6, true, 70e6, 6e9, 76, 89.75, false},
}};

}  // namespace talkaround::radio
