#pragma once

#include <string_view>

#include "voice/audio.hpp"

namespace talkaround::voice {

/// Capitals, digits, "-", "/" and ".", at 20 words a minute. Anything else is a pause.
Pcm morse_of(std::string_view text, int rate_hz);

}  // namespace talkaround::voice
