#include "mac/format/datagram_format.hpp"

#include <sodium.h>

#include "core/variants.hpp"
#include "mac/format/bit_fields.hpp"

namespace talkaround::mac {
namespace {

constexpr int kind_bits = 2;
constexpr std::size_t alert_kind = std::variant_size_v<Note>;
// The first four kinds go on with a sender, which is never none. So the codes of further kinds
// begin with this many zeros.
constexpr int long_kind_zeros = kind_bits + node_id_bits;
constexpr std::size_t position_kind = 0;

// A whole starts with the bits of its hash that follow those of its stream.
constexpr std::size_t check_bytes = 3;
// No field can make a reader go further.
constexpr std::size_t most_read_bytes = 256;

constexpr double steps_a_degree = 1e5;
constexpr int tick_bits = 5;
constexpr int fix_second_mask = (1 << fix_second_bits) - 1;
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

int steps_of(double degrees, double limit) {
  return static_cast<int>(
      std::lround((std::clamp(degrees, -limit, limit) + limit) * steps_a_degree));
}

double degrees_of(int steps, double limit) {
  return std::min(rounded(steps / steps_a_degree - limit, 5), limit);
}

void degrees_field(auto& fields, double& degrees, double limit, int bits) {
  int steps = steps_of(degrees, limit);
  fields.field(steps, bits);
  degrees = degrees_of(steps, limit);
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

void version_fields(auto& fields, Whereabouts& place) {
  std::int64_t fixed_s = place.fixed.ticks >> tick_bits;
  fields.field(fixed_s, GroupTime::bits - tick_bits);
  place.fixed.ticks = fixed_s << tick_bits;
}

void point_fields(auto& fields, GeoPoint& position) {
  degrees_field(fields, position.latitude_deg, 90, latitude_bits);
  degrees_field(fields, position.longitude_deg, 180, longitude_bits);
}

void lay_out(auto& fields, Whereabouts& place, GroupTime /*now*/) {
  fields.field(place.sender, node_id_bits);
  version_fields(fields, place);
  point_fields(fields, place.position);
  fields.field(place.is_by_hand, 1);
}

void lay_out(auto& fields, Alert& alert, GroupTime now) {
  fields.field(alert.sender, node_id_bits);
  name_field(fields, alert.name);
  version_fields(fields, alert);
  optional_field(fields, alert.position, [&](GeoPoint& position) {
    point_fields(fields, position);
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

void octets_field(auto& fields, std::span<std::uint8_t> octets) {
  for (std::uint8_t& octet : octets) {
    fields.field(octet, 8);
  }
}

void lay_out(auto& fields, Withdrawal& withdrawal) {
  fields.field(withdrawal.issuer, node_id_bits);
  std::size_t count = withdrawal.radios.size();
  fields.field(count, 6);
  withdrawal.radios.resize(std::min(count, most_withdrawn));
  for (NodeId& radio : withdrawal.radios) {
    fields.field(radio, node_id_bits);
  }
  octets_field(fields, withdrawal.commitment);
  octets_field(fields, withdrawal.signature);
}

void lay_out(auto& fields, Handover& handover) {
  fields.field(handover.giver, node_id_bits);
  fields.field(handover.taker, node_id_bits);
  fields.field(handover.is_in_use, 1);
  octets_field(fields, handover.wrapped);
}

Packed packed_from(const auto& write_fields) {
  constexpr std::size_t fragment_bits = 8 * sizeof(Fragment::Data);
  FieldWriter fields;
  fields.field(0, 8 * check_bytes);
  write_fields(fields);
  Packed packed{fields.padded_to((fields.position() + fragment_bits - 1) / fragment_bits *
                                 sizeof(Fragment::Data))};
  write_check(packed);
  return packed;
}

/// Returns whether the fields were all there.
bool read_from(const Packed& packed, const auto& read_fields) {
  Bytes padded(packed.bytes.begin() + check_bytes, packed.bytes.end());
  padded.resize(most_read_bytes);
  FieldReader fields(padded);
  read_fields(fields);
  return fields.position() <= 8 * (packed.bytes.size() - check_bytes);
}

}  // namespace

Packed pack(Whole whole, GroupTime now) {
  return packed_from([&](FieldWriter& fields) {
    std::visit(Overloaded{[&](const Datagram& each) { fields.field(each.note.index(), kind_bits); },
                          [&](const Alert&) { fields.field(alert_kind, kind_bits); },
                          [&](const Whereabouts&) {
                            fields.field(position_kind, long_kind_zeros + kind_bits);
                          }},
               whole);
    std::visit([&](auto& each) { lay_out(fields, each, now); }, whole);
  });
}

Packed pack(KeyWhole whole) {
  return packed_from([&](FieldWriter& fields) {
    fields.field(whole.index(), 1);
    std::visit([&](auto& each) { lay_out(fields, each); }, whole);
  });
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
  Whole whole;
  const bool is_complete = read_from(packed, [&](FieldReader& fields) {
    std::size_t kind = 0;
    FieldReader(fields).field(kind, long_kind_zeros + kind_bits);
    const bool is_position = kind == position_kind;
    fields.field(kind, is_position ? long_kind_zeros + kind_bits : kind_bits);
    whole = is_position ? Whereabouts() : blanks.at(kind);
    std::visit([&](auto& each) { lay_out(fields, each, now); }, whole);
  });
  const auto* datagram = std::get_if<Datagram>(&whole);
  const auto* order = datagram != nullptr ? std::get_if<Order>(&datagram->note) : nullptr;
  const NodeId from = std::visit(Overloaded{[](const Datagram& each) { return each.source; },
                                            [](const auto& record) { return record.sender; }},
                                 whole);
  return is_complete && from != NodeId::none &&
                 (order == nullptr || order->action <= Switch::toggle)
             ? std::optional(whole)
             : std::nullopt;
}

std::optional<KeyWhole> unpack_key_whole(const Packed& packed) {
  KeyWhole whole;
  const bool is_complete = read_from(packed, [&](FieldReader& fields) {
    bool is_handover = false;
    fields.field(is_handover, 1);
    whole = is_handover ? KeyWhole(Handover()) : Withdrawal();
    std::visit([&](auto& each) { lay_out(fields, each); }, whole);
  });
  return is_complete ? std::optional(whole) : std::nullopt;
}

OwnPosition own_position_of(const Whereabouts& place) {
  return {steps_of(place.position.latitude_deg, 90), steps_of(place.position.longitude_deg, 180),
          static_cast<int>(place.fixed.ticks >> tick_bits & fix_second_mask), place.is_by_hand};
}

Whereabouts whereabouts_of(const OwnPosition& own) {
  const std::chrono::seconds age(((own.sent.ticks >> tick_bits) - own.fix_second) &
                                 fix_second_mask);
  return {own.sender,
          {degrees_of(own.latitude, 90), degrees_of(own.longitude, 180)},
          own.sent.whole_seconds() + -age,
          own.is_by_hand};
}

int key_label_of(const Withdrawal& withdrawal) {
  int label = 0;
  FieldReader(withdrawal.commitment).field(label, key_label_bits);
  return std::max(label, 1);
}

DigestPart digest_part_of(Record record, int salt) {
  FieldWriter fields;
  const auto first_byte = [&] {
    return static_cast<std::uint8_t>(hash_of(fields.padded_to((fields.position() + 7) / 8)) >> 56);
  };
  fields.field(salt, salt_bits);
  if (auto* alert = std::get_if<Alert>(&record)) {
    fields.field(alert->owner().second, node_id_bits);
    name_field(fields, alert->name);
  } else {
    fields.field(std::get<Whereabouts>(record).sender, node_id_bits);
  }
  const std::size_t bucket = first_byte() % Digest().buckets.size();
  std::visit([&](auto& each) { version_fields(fields, each); }, record);
  return {bucket, first_byte()};
}

}  // namespace talkaround::mac
