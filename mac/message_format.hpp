#pragma once

#include <optional>
#include <span>

#include "mac/messages.hpp"

namespace talkaround::mac {

inline constexpr int voice_kind_bits = 3;

/// A voice body is this many bytes of fields and then the speech.
inline constexpr std::size_t voice_field_bytes = 6;
inline constexpr std::size_t signalling_body_bytes = 8;

Bytes encode_body(Message message);

/// The length tells voice from signalling. Nothing for a kind that this version does not know.
std::optional<Message> decode_body(std::span<const std::uint8_t> body);

}  // namespace talkaround::mac
