#include "mac/format/datagram_format.hpp"

#include <sodium.h>

#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int kind_bits = 2;
constexpr std::size_t alert_kind = std::variant_size_v<Note>;

// A whole starts with the bits of its hash that follow those of its stream.
constexpr std::size_t check_bytes = 3;
// No field can make a reader go further.
constexpr std::size_t most_read_bytes = 256;

constexpr double steps_a_degree = 1e5;
constexpr int fix_time_bits = 20;
constexpr std::int64_t fix_time_mask = (1 << fix_time_bits) - 1;
static_assert(oldest_fix_s + 3600 < fix_time_mask, "leaves room for a clock that is ahead");

std::uint64_t hash_of(std::span<const std::uint8_t> bytes) {
  std::array<std::uint8_t, crypto_generichash_BYTES_MIN> hash{};
  crypto_generichash(hash.data(), hash.size(), bytes.data(), bytes.size(), nullptr, 0);
  std::uint64_t start = 0;
  FieldReader(hash).field(start, 64);
  return start;
}

void write_check(Packed& packed) {
  packed.hash = hash_of(std::span(packed.bytes).subspan(check_bytes));
  FieldWriter check;
  check.field(packed.hash >> (64 - stream_bits - 8 * check_bytes), 8 * check_bytes);
  std::ranges::copy(check.padded_to(check_bytes), packed.bytes.begin());
}

void text_field(auto& fields, std::string& text, int length_bits, std::size_t longest_bytes) {
  std::size_t length = std::min(text.size(), longest_bytes);
  fields.field(length, length_bits);
  text.resize(std::min(length, longest_bytes));
  for (char& letter : text) {
    fields.field(letter, 8);
  }
}

void name_field(auto& fields, std::string& name) {
  bool is_given = !name.empty();
  fields.field(is_given, 1);
  if (is_given) {
    text_field(fields, name, 7, longest_author_bytes);
  }
}

void lay_out(auto& fields, Text& note) { text_field(fields, note.text, 8, longest_text_bytes); }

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
  optional_field(fields, order.answer, [&](int& answer) { fields.field(answer, token_bits); });
}

void degrees_field(auto& fields, double& degrees, double limit, int bits) {
  auto steps = std::lround((std::clamp(degrees, -limit, limit) + limit) * steps_a_degree);
  fields.field(steps, bits);
  degrees = std::min(rounded(static_cast<double>(steps) / steps_a_degree - limit, 5), limit);
}

// The air carries the time of the fix, which stays true however long the whole is under way.
void age_field(auto& fields, double& age_s, GroupTime now) {
  const double now_s = to_seconds(GroupTime::Ticks(now.ticks));
  std::int64_t fixed_s = std::llround(now_s - std::clamp(age_s, 0.0, oldest_fix_s)) & fix_time_mask;
  fields.field(fixed_s, fix_time_bits);
  const auto whole_s = static_cast<double>((std::llround(now_s) - fixed_s) & fix_time_mask);
  const bool is_ahead = whole_s > fix_time_mask - 3600;
  age_s = is_ahead ? 0 : std::clamp(whole_s + now_s - std::round(now_s), 0.0, oldest_fix_s);
}

void version_fields(auto& fields, Alert& alert) {
  fields.field(alert.number, alert_number_bits);
  fields.field(alert.is_on, 1);
  fields.field(alert.revision, revision_bits);
}

void lay_out(auto& fields, Alert& alert, GroupTime now) {
  fields.field(alert.sender, node_id_bits);
  name_field(fields, alert.name);
  version_fields(fields, alert);
  optional_field(fields, alert.position, [&](GeoPoint& position) {
    degrees_field(fields, position.latitude_deg, 90, 25);
    degrees_field(fields, position.longitude_deg, 180, 26);
    optional_field(fields, alert.position_age_s,
                   [&](double& age_s) { age_field(fields, age_s, now); });
  });
}

void lay_out(auto& fields, Datagram& datagram, GroupTime /*now*/) {
  fields.field(datagram.source, node_id_bits);
  name_field(fields, datagram.author);
  bool is_for_one = datagram.destination != NodeId::none;
  fields.field(is_for_one, 1);
  if (is_for_one) {
    fields.field(datagram.destination, node_id_bits);
  }
  fields.field(datagram.serial, serial_bits);
  std::visit([&](auto& note) { lay_out(fields, note); }, datagram.note);
}

}  // namespace

Packed pack(Whole whole, GroupTime now) {
  constexpr std::size_t fragment_bits = 8 * sizeof(Fragment::Data);
  const auto* datagram = std::get_if<Datagram>(&whole);
  FieldWriter fields;
  fields.field(0, 8 * check_bytes);
  fields.field(datagram != nullptr ? datagram->note.index() : alert_kind, kind_bits);
  std::visit([&](auto& each) { lay_out(fields, each, now); }, whole);
  Packed packed{fields.padded_to((fields.position() + fragment_bits - 1) / fragment_bits *
                                 sizeof(Fragment::Data))};
  write_check(packed);
  return packed;
}

std::optional<Packed> verify(Bytes bytes, int stream) {
  Packed packed{std::move(bytes)};
  const Bytes received = packed.bytes;
  write_check(packed);
  return packed.stream() == stream && packed.bytes == received ? std::optional(std::move(packed))
                                                               : std::nullopt;
}

std::optional<Whole> unpack(const Packed& packed, GroupTime now) {
  static const std::array<Whole, 1 << kind_bits> blanks{
      Datagram{.note = Text()}, Datagram{.note = Status()}, Datagram{.note = Order()}, Alert()};
  Bytes padded(packed.bytes.begin() + check_bytes, packed.bytes.end());
  padded.resize(most_read_bytes);
  FieldReader fields(padded);
  std::size_t kind = 0;
  fields.field(kind, kind_bits);
  Whole whole = blanks.at(kind);
  std::visit([&](auto& each) { lay_out(fields, each, now); }, whole);
  const auto* datagram = std::get_if<Datagram>(&whole);
  const auto* order = datagram != nullptr ? std::get_if<Order>(&datagram->note) : nullptr;
  const NodeId from = datagram != nullptr ? datagram->source : std::get<Alert>(whole).sender;
  return fields.position() <= 8 * (packed.bytes.size() - check_bytes) && from != NodeId::none &&
                 (order == nullptr || order->action <= Switch::toggle)
             ? std::optional(whole)
             : std::nullopt;
}

DigestPart digest_part_of(Alert alert, int salt) {
  FieldWriter fields;
  const auto first_byte = [&] {
    return static_cast<std::uint8_t>(hash_of(fields.padded_to((fields.position() + 7) / 8)) >> 56);
  };
  fields.field(salt, salt_bits);
  fields.field(alert.owner().second, node_id_bits);
  name_field(fields, alert.name);
  const std::size_t bucket = first_byte() % Digest().buckets.size();
  version_fields(fields, alert);
  return {bucket, first_byte()};
}

}  // namespace talkaround::mac
