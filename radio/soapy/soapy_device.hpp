#pragma once

#include <memory>

#include "core/notices.hpp"
#include "radio/device/device.hpp"
#include "radio/radio_settings.hpp"

namespace talkaround::radio {

/// Any radio that has a SoapySDR module. Throws an InputError for a setting that it cannot take,
/// and a RunError for the rest.
std::unique_ptr<Device> open_soapy_device(const RadioSettings& settings,
                                          const NoticeHandler& on_notice);

}  // namespace talkaround::radio
