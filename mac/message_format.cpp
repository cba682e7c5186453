#include "mac/message_format.hpp"

#include <algorithm>
#include <utility>

#include "mac/bit_fields.hpp"
#include "mac/message_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int signalling_kind_bits = 6;

// Kind 1 of a voice-size burst is a survey's beacon.
constexpr int speech_kind = 0;
constexpr int test_kind = 2;

/// Works in whichever direction `Bits` does.
template <typename Bits>
struct OnAir {
  Bits bits;

  /// Too large a count is sent as the largest that fits.
  template <typename Value>
  void number(const char* /*name*/, Value& value, int width) {
    auto count = std::min(static_cast<int>(value), (1 << width) - 1);
    bits.field(count, width);
    value = static_cast<Value>(count);
  }

  void flag(const char* name, bool& value) { number(name, value, 1); }
  void node(const char* name, NodeId& id) { number(name, id, node_id_bits); }
  void decibels(const char* /*name*/, double& value_db) { value_field(bits, value_db); }

  /// A word that a later version has added is read as the first.
  template <typename Value, std::size_t Count>
  void word(const char* name, Value& value, const std::array<Named<Value>, Count>& names,
            int width) {
    number(name, value, width);
    value = static_cast<std::size_t>(value) < Count ? value : names[0].value;
  }
};

template <std::size_t... Kinds>
std::optional<Message> blank_signalling(std::size_t kind, std::index_sequence<Kinds...> /*all*/) {
  static const std::array blanks{Message(std::in_place_index<Kinds>)...};
  return kind > 0 && kind < blanks.size() ? std::optional(blanks[kind]) : std::nullopt;
}

}  // namespace

Bytes encode_body(Message message) {
  OnAir<FieldWriter> fields;
  const auto* voice = std::get_if<Voice>(&message);
  if (voice != nullptr) {
    fields.bits.field(voice->is_test ? test_kind : speech_kind, voice_kind_bits);
  } else {
    fields.bits.field(message.index(), signalling_kind_bits);
  }
  visit_fields(fields, message);
  if (voice == nullptr) {
    return fields.bits.padded_to(signalling_body_bytes);
  }
  Bytes body = fields.bits.padded_to(voice_field_bytes + voice->speech.size());
  std::ranges::copy(voice->speech, body.begin() + voice_field_bytes);
  return body;
}

std::optional<Message> decode_body(std::span<const std::uint8_t> body) {
  if (body.size() < signalling_body_bytes) {
    return std::nullopt;
  }
  OnAir<FieldReader> fields{FieldReader(body)};
  std::size_t kind = 0;
  std::optional<Message> message;
  if (body.size() == signalling_body_bytes) {
    fields.bits.field(kind, signalling_kind_bits);
    message = blank_signalling(kind, std::make_index_sequence<std::variant_size_v<Message>>());
  } else if (fields.bits.field(kind, voice_kind_bits); kind == speech_kind || kind == test_kind) {
    message = Voice{.is_test = kind == test_kind,
                    .speech = {body.begin() + voice_field_bytes, body.end()}};
  }
  if (message) {
    visit_fields(fields, *message);
  }
  return message;
}

}  // namespace talkaround::mac
