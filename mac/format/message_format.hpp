#pragma once

#include <optional>
#include <span>

#include "mac/format/cell_messages.hpp"
#include "mac/format/datagram_messages.hpp"
#include "mac/format/upkeep_messages.hpp"

namespace talkaround::mac {

inline constexpr int voice_kind_bits = 3;
inline constexpr int signalling_kind_bits = 6;

/// A voice body is this many bytes of fields and then the speech.
inline constexpr std::size_t voice_field_bytes = 6;
inline constexpr std::size_t signalling_body_bytes = 8;

/// Whatever a burst carries: a message of direct mode, of a cell, or of either mode.
using Body = std::variant<Message, Post, cell::Message, Clock, SharedId>;

/// The body of this kind with nothing in its fields, if there is such a kind.
std::optional<Body> blank_body(bool is_voice, std::size_t kind);

/// As events and the manual call it.
std::string_view message_name_of(const Body& body);

/// Whether it needs a voice burst.
bool carries_speech(const Body& body);

bool travels_as_copies(const Body& body);

Bytes encode_body(Body body);

/// For logs: the same, without any speech, and with zeros for a key.
Bytes encode_fields(Body body);

/// The length tells voice from signalling. Nothing for a kind that this version does not know.
std::optional<Body> decode_body(std::span<const std::uint8_t> bytes);

}  // namespace talkaround::mac
