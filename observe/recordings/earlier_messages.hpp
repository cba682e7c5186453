#pragma once

#include "mac/format/description.hpp"

namespace talkaround::observe {

/// The messages of versions 1 to 3 of the air interface, which stored recordings and captures hold.
/// Two things are not in their fields. From 4 on, a voice burst's kind has a flag for `permanent`
/// in its lowest bit, and for `individual` in the next. And in any but a last frame, `handed_over`
/// marks an emergency.
const std::vector<mac::MessageDescription>& earlier_messages();

}  // namespace talkaround::observe
