#pragma once

#include "experiment/measure/capture.hpp"
#include "experiment/measure/mask.hpp"
#include "phy/profile.hpp"

namespace talkaround::experiment {

/// Where the next channel is measured.
struct NextChannel {
  double spacing_hz;
  double width_hz;

  /// With the width that the rules give such a spacing.
  static NextChannel at(double spacing_hz);
  /// The narrowest usual one for a signal.
  static NextChannel beside(double occupied_hz);
};

struct TestSettings {
  /// Without one, no burst is decoded.
  const phy::Profile* profile = nullptr;
  std::optional<NextChannel> next_channel;
  std::optional<Mask> mask;
};

enum class MaskVerdict { pass, fail, unknown };

inline constexpr std::array<Named<MaskVerdict>, 3> mask_verdict_names{
    {{"pass", MaskVerdict::pass}, {"fail", MaskVerdict::fail}, {"unknown", MaskVerdict::unknown}}};

/// A figure that is missing could not be measured, and a note says why.
struct EmissionReport {
  int bursts = 0;
  int decoded_bursts = 0;
  std::optional<double> occupied_bandwidth_hz;
  NextChannel next_channel{};
  std::optional<double> adjacent_dbc;
  /// The recording's noise is part of it, so the transmitter is at least that good.
  bool adjacent_is_bound = false;
  std::optional<double> adjacent_noise_dbc;
  std::optional<double> peak_to_mean_db;
  std::optional<double> evm_percent;
  bool evm_is_bound = false;
  std::optional<double> frequency_error_hz;
  std::optional<double> mask_margin_db;
  bool mask_margin_is_bound = false;
  std::optional<double> mask_worst_offset_hz;
  std::optional<MaskVerdict> verdict;
  std::vector<std::string> notes;

  /// For the plot: levels as the mask measures them, at even steps from one side to the other.
  double drawn_reach_hz = 0;
  std::vector<double> drawn_dbc;
  double drawn_bandwidth_hz = 0;
};

EmissionReport measure_emission(const Capture& capture, const TestSettings& settings);

}  // namespace talkaround::experiment
