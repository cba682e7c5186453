#pragma once

#include <span>

#include "mac/format/datagram_messages.hpp"

namespace talkaround::mac {

/// Padded to a whole number of fragments.
Bytes encode_datagram(Datagram datagram);

/// The token that shows this very order to have been sent after the challenge. It covers the whole
/// order, so that it cannot be joined to the recorded fragments of another.
Octets answer_to(const Octets& challenge, Datagram order);

/// Nothing if it is cut short, or of a kind that this version does not know.
std::optional<Datagram> decode_datagram(std::span<const std::uint8_t> bytes);

}  // namespace talkaround::mac
