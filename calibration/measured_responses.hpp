#pragma once

#include "air/bursts/responses.hpp"
#include "phy/profile.hpp"

namespace talkaround::calibration {

/// With less, it measures sooner, and a share that is lost may be 10 points out.
enum class Care { rough, full };

/// From the user's cache, or else measured when asked for. One thread uses it, and the profile must
/// outlast it. `kind` is "voice" or "signalling".
std::shared_ptr<air::Responses> responses_of(const phy::Profile& profile, std::string_view kind,
                                             Care care);

}  // namespace talkaround::calibration
