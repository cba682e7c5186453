#pragma once

#include <stop_token>

#include "flowgraphs/node_settings.hpp"
#include "radio/device/device_radio.hpp"

namespace talkaround::live {

/// How far the radio's clock was beyond a packet by the time a command from the host reached it.
struct StreamLag {
  Duration usual;
  Duration worst;
  Duration recommended_lead;
};

struct StreamCheck {
  /// Nothing for a radio with no clock.
  std::optional<StreamLag> lag;
  double level_dbfs;
  /// The largest component, where 1 is full scale.
  double peak;
};

/// Only receives.
StreamCheck check_stream(radio::DeviceRadio& radio, Duration duration, const std::stop_token& stop);

/// Throws a RunError when asked to stop.
radio::SampleBlock next_packet(radio::DeviceRadio& radio, const std::stop_token& stop);
/// Waits for its filters and gain stages, and returns the time at which it is ready.
Instant settle(radio::DeviceRadio& radio, const std::stop_token& stop);

struct DelayMeasurement {
  int bursts_sent;
  int bursts_heard;
  Duration pipeline_delay;
  double margin_db;
};

/// Sends bursts and times them in the same radio's receiver, which a cable must lead them to.
DelayMeasurement measure_pipeline_delay(radio::DeviceRadio& radio,
                                        const flowgraphs::NodeSettings& node,
                                        const std::stop_token& stop);

}  // namespace talkaround::live
