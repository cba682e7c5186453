#include "mac/format/datagram_format.hpp"

#include <sodium.h>

#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int kind_bits = 2;
constexpr int serial_bits = 8;
// The fields before a text, at most, and all of the longest other note.
constexpr std::size_t longest_fields_bytes = 16;

// What the first release shows for an alert, and for its cancelling.
constexpr std::uint16_t alert_status = 0xffff;
constexpr std::uint16_t alert_off_status = 0xfffe;
constexpr std::size_t full_order_bytes = 12;
constexpr std::size_t alert_bytes = 16;
constexpr double steps_a_degree = 1e5;

template <typename Value>
void optional_field(auto& fields, std::optional<Value>& value, int bits) {
  bool is_given = value.has_value();
  Value given = value.value_or(0);
  fields.field(is_given, 1);
  fields.field(given, bits);
  value = is_given ? std::optional(given) : std::nullopt;
}

void lay_out(auto& fields, Receipt& receipt) {
  fields.field(receipt.serial, serial_bits);
  fields.field(receipt.verdict, 2);
}

void lay_out(auto& fields, Text& note) {
  std::size_t length = note.text.size();
  fields.field(length, 10);
  note.text.resize(std::min(length, longest_text_bytes));
  for (char& letter : note.text) {
    fields.field(letter, 8);
  }
}

void lay_out(auto& fields, Status& status) { fields.field(status.code, 16); }

void lay_out(auto& fields, Order& order) {
  fields.field(order.action, 2);
  fields.field(order.terms.callee, node_id_bits);
  fields.field(order.terms.back_off_db, 6);
  optional_field(fields, order.terms.group_tag, 16);
  optional_field(fields, order.terms.frequency_hz, 34);
  fields.field(order.terms.is_quiet, 1);
  bool has_priority = order.terms.priority.has_value();
  fields.field(has_priority, 1);
  if (has_priority) {
    int level = level_of(order.terms.priority.value_or(Priority::background));
    fields.field(level, 2);
    order.terms.priority = static_cast<Priority>(level);
  }
}

void degrees_field(auto& fields, double& degrees, double limit, int bits) {
  auto steps = std::lround((std::clamp(degrees, -limit, limit) + limit) * steps_a_degree);
  fields.field(steps, bits);
  degrees = std::min(rounded(static_cast<double>(steps) / steps_a_degree - limit, 5), limit);
}

void lay_out(auto& fields, Alert& alert) {
  std::uint16_t code = alert.is_on ? alert_status : alert_off_status;
  fields.field(code, 16);
  alert.is_on = code == alert_status;
  fields.field(alert.sender, node_id_bits);
  bool has_position = alert.position.has_value();
  GeoPoint position = alert.position.value_or(GeoPoint());
  fields.field(has_position, 1);
  degrees_field(fields, position.latitude_deg, 90, 25);
  degrees_field(fields, position.longitude_deg, 180, 26);
  alert.position = has_position ? std::optional(position) : std::nullopt;
}

void lay_out(auto& fields, Datagram& datagram) {
  static const std::array<Note, 1 << kind_bits> blanks{Receipt(), Text(), Status(), Order()};
  const std::size_t own_kind =
      (std::holds_alternative<Alert>(datagram.note) ? Note(Status()) : datagram.note).index();
  std::size_t kind = own_kind;
  fields.field(kind, kind_bits);
  if (kind != own_kind) {
    datagram.note = blanks.at(kind);
  }
  fields.field(datagram.destination, node_id_bits);
  fields.field(datagram.serial, serial_bits);
  if (auto* order = std::get_if<Order>(&datagram.note); order != nullptr && datagram.is_short) {
    fields.field(order->action, 2);
  } else {
    std::visit([&](auto& note) { lay_out(fields, note); }, datagram.note);
  }
}

std::size_t in_whole_fragments(std::size_t bits) {
  constexpr std::size_t fragment_bits = 8 * sizeof(Octets);
  return (bits + fragment_bits - 1) / fragment_bits * sizeof(Octets);
}

}  // namespace

// A token is one more fragment at the end, where a radio that knows of none passes over it.
Bytes encode_datagram(Datagram datagram) {
  FieldWriter fields;
  lay_out(fields, datagram);
  Bytes bytes = fields.padded_to(in_whole_fragments(fields.position()));
  if (datagram.token) {
    bytes.insert(bytes.end(), datagram.token->begin(), datagram.token->end());
  }
  return bytes;
}

Octets answer_to(const Octets& challenge, Datagram order) {
  order.token = challenge;
  const Bytes bytes = encode_datagram(std::move(order));
  std::array<std::uint8_t, crypto_generichash_BYTES_MIN> hash{};
  crypto_generichash(hash.data(), hash.size(), bytes.data(), bytes.size(), nullptr, 0);
  Octets answer;
  std::copy_n(hash.begin(), answer.size(), answer.begin());
  return answer;
}

std::optional<Datagram> decode_datagram(std::span<const std::uint8_t> bytes) {
  Bytes padded(bytes.begin(), bytes.end());
  padded.resize(longest_fields_bytes + longest_text_bytes);
  FieldReader fields(padded);
  Datagram datagram{.is_short = bytes.size() < full_order_bytes};
  lay_out(fields, datagram);
  if (const auto* status = std::get_if<Status>(&datagram.note);
      status != nullptr && status->code >= alert_off_status && bytes.size() >= alert_bytes) {
    datagram.note = Alert();
    lay_out(fields = FieldReader(padded), datagram);
  }
  const auto* order = std::get_if<Order>(&datagram.note);
  const std::size_t length = in_whole_fragments(fields.position());
  if ((order != nullptr || std::holds_alternative<Receipt>(datagram.note)) &&
      bytes.size() >= length + sizeof(Octets)) {
    std::copy_n(&bytes[length], sizeof(Octets), datagram.token.emplace().begin());
  }
  datagram.is_short = datagram.is_short && order != nullptr;
  const bool is_known =
      order == nullptr || order->action <= (datagram.is_short ? Switch::off : Switch::toggle);
  return is_known && fields.position() <= 8 * bytes.size() ? std::optional(datagram) : std::nullopt;
}

}  // namespace talkaround::mac
