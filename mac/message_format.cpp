#include "mac/message_format.hpp"

#include <algorithm>

#include "mac/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int signalling_kind_bits = 6;
constexpr int hop_bits = 4;
constexpr int quantity_bits = 6;

// These numbers are on the air, and never change.
constexpr int speech_kind = 0;
constexpr int kind_of(const Ack& /*ack*/) { return 1; }
constexpr int kind_of(const Release& /*release*/) { return 2; }
constexpr int kind_of(const RelayRequest& /*request*/) { return 3; }

template <typename Fields>
void lay_out(Fields& fields, SpurtId& spurt) {
  fields.field(spurt.origin, node_id_bits);
  fields.field(spurt.number, spurt_number_bits);
}

template <typename Fields>
void lay_out(Fields& fields, Voice& voice) {
  lay_out(fields, voice.spurt);
  fields.field(voice.frame, frame_number_bits);
  fields.field(voice.hops, hop_bits);
  value_field(fields, voice.value_db);
  fields.field(voice.priority, 2);
  fields.field(voice.is_last, 1);
}

template <typename Fields>
void lay_out(Fields& fields, Ack& ack) {
  lay_out(fields, ack.spurt);
  fields.field(ack.hops, hop_bits);
  value_field(fields, ack.value_db);
  ack.quantity = std::min(ack.quantity, (1 << quantity_bits) - 1);
  fields.field(ack.quantity, quantity_bits);
  fields.field(ack.via, node_id_bits);
  fields.field(ack.relay_slot, 2);
}

template <typename Fields>
void lay_out(Fields& fields, Release& release) {
  lay_out(fields, release.spurt);
}

template <typename Fields>
void lay_out(Fields& fields, RelayRequest& request) {
  lay_out(fields, request.spurt);
  fields.field(request.relay, node_id_bits);
  fields.field(request.busy_slots, 4);
}

Bytes encode(Voice voice) {
  FieldWriter fields;
  fields.field(speech_kind, voice_kind_bits);
  lay_out(fields, voice);
  Bytes body = fields.padded_to(voice_field_bytes + voice.speech.size());
  std::ranges::copy(voice.speech, body.begin() + voice_field_bytes);
  return body;
}

template <typename Signalling>
Bytes encode(Signalling message) {
  FieldWriter fields;
  fields.field(kind_of(message), signalling_kind_bits);
  lay_out(fields, message);
  return fields.padded_to(signalling_body_bytes);
}

std::optional<Message> decode_voice(std::span<const std::uint8_t> body) {
  FieldReader fields(body);
  int kind = 0;
  fields.field(kind, voice_kind_bits);
  if (kind != speech_kind) {
    return std::nullopt;
  }
  Voice voice;
  lay_out(fields, voice);
  voice.speech.assign(body.begin() + voice_field_bytes, body.end());
  return voice;
}

std::optional<Message> decode_signalling(std::span<const std::uint8_t> body) {
  FieldReader fields(body);
  int kind = 0;
  fields.field(kind, signalling_kind_bits);
  std::optional<Message> decoded;
  const auto try_as = [&](auto message) {
    if (kind == kind_of(message)) {
      lay_out(fields, message);
      decoded.emplace(message);
    }
  };
  try_as(Ack());
  try_as(Release());
  try_as(RelayRequest());
  return decoded;
}

}  // namespace

Bytes encode_body(const Message& message) {
  return std::visit([](const auto& each) { return encode(each); }, message);
}

std::optional<Message> decode_body(std::span<const std::uint8_t> body) {
  if (body.size() < signalling_body_bytes) {
    return std::nullopt;
  }
  return body.size() == signalling_body_bytes ? decode_signalling(body) : decode_voice(body);
}

}  // namespace talkaround::mac
