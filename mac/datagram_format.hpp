#pragma once

#include <span>

#include "mac/datagram_messages.hpp"

namespace talkaround::mac {

/// Padded to a whole number of fragments.
Bytes encode_datagram(Datagram datagram);

/// Nothing if it is cut short, or of a kind that this version does not know.
std::optional<Datagram> decode_datagram(std::span<const std::uint8_t> bytes);

}  // namespace talkaround::mac
