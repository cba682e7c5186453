#pragma once

#include <memory>

#include "core/notices.hpp"
#include "radio/radio_settings.hpp"

namespace uhd::usrp {
class multi_usrp;
}

namespace talkaround::radio {

/// Finds a USRP, locks it and tunes it. Throws an InputError for a setting that it cannot take.
std::shared_ptr<uhd::usrp::multi_usrp> set_up_usrp(const RadioSettings& settings,
                                                   const NoticeHandler& on_notice);

/// Moves one that has been set up.
void tune_usrp(uhd::usrp::multi_usrp& usrp, const RadioSettings& settings, double frequency_hz);

}  // namespace talkaround::radio
