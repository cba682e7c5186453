#include "mac/format/datagram_format.hpp"

#include <sodium.h>

#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int kind_bits = 3;
constexpr int serial_bits = 8;
// The fields before a text, at most, and all of the longest other note.
constexpr std::size_t longest_fields_bytes = 20;

constexpr double steps_a_degree = 1e5;

void lay_out(auto& fields, Receipt& receipt) {
  fields.field(receipt.serial, serial_bits);
  fields.field(receipt.verdict, 2);
}

void lay_out(auto& fields, Octets& octets) {
  for (std::uint8_t& octet : octets) {
    fields.field(octet, 8);
  }
}

void lay_out(auto& fields, Challenge& challenge) {
  fields.field(challenge.serial, serial_bits);
  lay_out(fields, challenge.token);
}

void lay_out(auto& fields, Text& note) {
  std::size_t length = note.text.size();
  fields.field(length, 8);
  note.text.resize(std::min(length, longest_text_bytes));
  for (char& letter : note.text) {
    fields.field(letter, 8);
  }
}

void lay_out(auto& fields, Status& status) { fields.field(status.code, 16); }

void lay_out(auto& fields, Terms& terms) {
  fields.field(terms.callee, node_id_bits);
  fields.field(terms.back_off_db, 6);
  optional_field(fields, terms.group_tag, [&](auto& tag) { fields.field(tag, 16); });
  optional_field(fields, terms.frequency_hz, [&](auto& hz) { fields.field(hz, 34); });
  fields.field(terms.is_quiet, 1);
  optional_field(fields, terms.priority, [&](Priority& priority) {
    int level = level_of(priority);
    fields.field(level, 2);
    priority = static_cast<Priority>(level);
  });
}

void lay_out(auto& fields, Order& order) {
  fields.field(order.action, 2);
  if (order.action != Switch::off) {
    lay_out(fields, order.terms);
  }
  optional_field(fields, order.answer, [&](Octets& answer) { lay_out(fields, answer); });
}

void degrees_field(auto& fields, double& degrees, double limit, int bits) {
  auto steps = std::lround((std::clamp(degrees, -limit, limit) + limit) * steps_a_degree);
  fields.field(steps, bits);
  degrees = std::min(rounded(static_cast<double>(steps) / steps_a_degree - limit, 5), limit);
}

void lay_out(auto& fields, Alert& alert) {
  fields.field(alert.is_on, 1);
  fields.field(alert.sender, node_id_bits);
  optional_field(fields, alert.position, [&](GeoPoint& position) {
    degrees_field(fields, position.latitude_deg, 90, 25);
    degrees_field(fields, position.longitude_deg, 180, 26);
  });
}

/// Returns whether it is of a kind that this version knows.
bool lay_out(auto& fields, Datagram& datagram) {
  static const std::array<Note, std::variant_size_v<Note>> blanks{Receipt(), Text(),  Status(),
                                                                  Order(),   Alert(), Challenge()};
  std::size_t kind = datagram.note.index();
  fields.field(kind, kind_bits);
  if (kind >= blanks.size()) {
    return false;
  }
  if (kind != datagram.note.index()) {
    datagram.note = blanks.at(kind);
  }
  fields.field(datagram.destination, node_id_bits);
  if (!std::holds_alternative<Receipt>(datagram.note) &&
      !std::holds_alternative<Challenge>(datagram.note)) {
    fields.field(datagram.serial, serial_bits);
  }
  std::visit([&](auto& note) { lay_out(fields, note); }, datagram.note);
  const auto* order = std::get_if<Order>(&datagram.note);
  return order == nullptr || order->action <= Switch::toggle;
}

std::size_t in_whole_fragments(std::size_t bits) {
  constexpr std::size_t fragment_bits = 8 * sizeof(Octets);
  return (bits + fragment_bits - 1) / fragment_bits * sizeof(Octets);
}

}  // namespace

Bytes encode_datagram(Datagram datagram) {
  FieldWriter fields;
  lay_out(fields, datagram);
  return fields.padded_to(in_whole_fragments(fields.position()));
}

Octets answer_to(const Octets& challenge, Datagram order) {
  std::get<Order>(order.note).answer = challenge;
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
  Datagram datagram;
  return lay_out(fields, datagram) && fields.position() <= 8 * bytes.size()
             ? std::optional(datagram)
             : std::nullopt;
}

}  // namespace talkaround::mac
