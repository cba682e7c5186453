#pragma once

#include <memory>

#include "core/notices.hpp"
#include "radio/device/device.hpp"
#include "radio/radio_settings.hpp"
#include "radio/radio_traits.hpp"

namespace talkaround::radio {

/// One way to reach a radio. A new one is a subfolder, and a line in the table of drivers.cpp.
struct Driver {
  /// As `radio.driver` has it.
  std::string_view name;

  /// Touches no radio. Throws an InputError that says what is wrong with the device arguments.
  RadioTraits (*traits_of)(const std::string& args);

  // A driver gives one of these two. Hardware needs only a `Device`, which `probe` and `calibrate`
  // can also use, and which takes its frequency and its leave to transmit from the settings.
  std::unique_ptr<Device> (*open_device)(const RadioSettings&, const NoticeHandler&);
  std::unique_ptr<Radio> (*open_whole_radio)(const RadioSettings&, const NoticeHandler&);

  bool has_device() const { return open_device != nullptr; }
};

std::span<const Driver> drivers();

/// Throws an InputError if it is not in the table.
const Driver& driver_of(const RadioSettings& settings);

std::unique_ptr<Radio> open_radio(const RadioSettings& settings, const NoticeHandler& on_notice);

}  // namespace talkaround::radio
