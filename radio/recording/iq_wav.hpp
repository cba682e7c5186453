#pragma once

#include "radio/recording/recording.hpp"

namespace talkaround::radio {

/// I in the first channel and Q in the second, in any encoding that libsndfile reads. It is read to
/// its real end, whatever length its header claims.
Recording open_iq_wav(const std::string& name, ByteStream stream);

}  // namespace talkaround::radio
