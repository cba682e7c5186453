#pragma once

#include <memory>

#include "core/notices.hpp"
#include "radio/device/device.hpp"
#include "radio/radio_settings.hpp"

namespace talkaround::radio {

/// A USRP through libuhd. Throws an InputError for a setting that it cannot take, and a RunError
/// for the rest.
std::unique_ptr<Device> open_usrp(const RadioSettings& settings, const NoticeHandler& on_notice);

}  // namespace talkaround::radio
