#include "observe/recordings/earlier_air.hpp"

#include <map>
#include <utility>

#include "core/hex.hpp"
#include "mac/format/bit_fields.hpp"
#include "observe/recordings/earlier_messages.hpp"

namespace talkaround::observe {
namespace {

// The header was as today's up to `is_encrypted`, and a counter filled the rest. A copy had its own
// version, and a Claim a third, with no sender, tag or cipher.
constexpr int original_version = 1;
constexpr int copy_version = 2;
constexpr int claim_version = 3;
constexpr std::uint64_t earlier_session_purpose = 3;
constexpr int first_flagged_voice_kind = 4;

using Numbers = std::map<std::string_view, std::int64_t>;

Event::Value value_of(const mac::FieldDescription& field, std::int64_t number) {
  using Type = mac::FieldDescription::Type;
  switch (field.type) {
    case Type::flag:
      return number != 0;
    case Type::node:
      return number == 0 ? Event::Value() : std::to_string(number);
    case Type::decibels:
      return number + 1 == 1 << field.bits
                 ? Event::Value()
                 : rounded(mac::lowest_value_db + static_cast<double>(number) / 10, 1);
    case Type::word:
      return field.words.at(number < std::ssize(field.words) ? number : 0);
    default:
      return number;
  }
}

std::optional<mac::Body> in_todays_terms(std::string_view name, Numbers& numbers,
                                         const Bytes& body) {
  if (name == "session") {
    mac::cell::Session session{static_cast<int>(numbers["part"]),
                               static_cast<int>(numbers["codec"])};
    mac::FieldWriter key;
    key.field(numbers["data"], 8 * sizeof(mac::Octets));
    std::ranges::copy(key.padded_to(sizeof(mac::Octets)), session.key.begin());
    return mac::cell::Message{session};
  }
  if (name != "voice" && name != "speech") {
    return std::nullopt;
  }
  return mac::Voice{
      .spurt = {static_cast<NodeId>(numbers["origin"]), static_cast<int>(numbers["spurt"])},
      .frame = static_cast<int>(numbers["frame"]),
      .is_last = numbers["last"] != 0,
      .speech = {body.begin() + mac::voice_field_bytes, body.end()}};
}

}  // namespace

bool EarlierAir::is_its(std::span<const std::uint8_t> payload) {
  const int version = mac::header_of(payload).version;
  return version >= original_version && version <= claim_version;
}

EarlierAir::EarlierAir(const mac::GroupKey& key, mac::FrameLayout layout)
    : layout_(std::move(layout)),
      sealers_{mac::Sealer(key), mac::Sealer(key.derive(earlier_session_purpose)),
               mac::Sealer(key)} {}

void EarlierAir::set_bearer_key(const mac::GroupKey& key) { sealers_.back() = mac::Sealer(key); }

std::variant<Bytes, mac::Rejection> EarlierAir::body_of(std::span<const std::uint8_t> payload) {
  const mac::Header header = mac::header_of(payload);
  if (header.version == claim_version) {
    return Bytes(payload.begin() + mac::envelope_bytes, payload.end());
  }
  Bytes covered(payload.begin(), payload.begin() + mac::header_bytes);
  if (header.version == copy_version) {
    covered.front() = original_version << 5;
  }
  for (const mac::Sealer& sealer : sealers_) {
    if (std::optional<Bytes> body = sealer.open(covered, header.is_encrypted, payload)) {
      if (!taken_.emplace(header.sender, header.time.ticks).second &&
          header.version == copy_version) {
        return mac::Rejection::duplicate;
      }
      return *body;
    }
  }
  return mac::Rejection::other_key;
}

std::variant<EarlierAir::Burst, mac::Rejection> EarlierAir::open(
    std::span<const std::uint8_t> payload) {
  const std::variant<Bytes, mac::Rejection> opened = body_of(payload);
  if (const auto* rejection = std::get_if<mac::Rejection>(&opened)) {
    return *rejection;
  }
  const auto& body = std::get<Bytes>(opened);
  const bool is_voice = body.size() > mac::signalling_body_bytes;
  mac::FieldReader bits(body);
  int kind = 0;
  bits.field(kind, is_voice ? mac::voice_kind_bits : mac::signalling_kind_bits);
  const auto message = std::ranges::find(
      earlier_messages(), std::pair(is_voice, kind),
      [](const mac::MessageDescription& each) { return std::pair(each.is_voice, each.kind); });
  if (message == earlier_messages().end()) {
    return mac::Rejection::unknown_message;
  }
  Numbers numbers;
  for (const mac::FieldDescription& field : message->fields) {
    bits.field(numbers[field.name], field.bits);
  }

  const mac::Header header = mac::header_of(payload);
  const bool is_copy = header.version == copy_version;
  const NodeId sender = is_copy ? NodeId::none : header.sender;
  Burst burst;
  auto& fields = burst.fields;
  fields.emplace_back(
      "sender", value_of({.type = mac::FieldDescription::Type::node}, static_cast<int>(sender)));
  fields.emplace_back("slot", is_copy ? layout_.slot_of_step(header.place, true) : header.place);
  if (is_copy) {
    fields.emplace_back("step", header.place);
  }
  const auto type = std::ranges::find(message->fields, "type", &mac::FieldDescription::name);
  fields.emplace_back(
      "message", type == message->fields.end() ? message->name : value_of(*type, numbers["type"]));
  if (numbers.contains("handed_over")) {
    const bool is_flagged = kind >= first_flagged_voice_kind;
    fields.emplace_back("permanent", is_flagged && (kind & 1) != 0);
    fields.emplace_back("individual", is_flagged && (kind & 2) != 0);
    fields.emplace_back("emergency",
                        numbers["last"] == 0 && std::exchange(numbers["handed_over"], 0) != 0);
  }
  for (const mac::FieldDescription& field : message->fields) {
    if (field.type != mac::FieldDescription::Type::octets) {
      fields.emplace_back(field.name, value_of(field, numbers[field.name]));
    }
  }
  const Bytes shown(body.begin(), body.begin() + static_cast<int>(is_voice ? mac::voice_field_bytes
                                                                           : body.size()));
  if (message->name != "session") {
    fields.emplace_back("body", to_hex(shown));
  }
  if (std::optional<mac::Body> today = in_todays_terms(message->name, numbers, body)) {
    burst.parcel = {sender, {.body = std::move(*today)}};
  }
  return burst;
}

}  // namespace talkaround::observe
