#include "mac/format/beacon.hpp"

#include "mac/format/bit_fields.hpp"
#include "mac/format/message_format.hpp"

namespace talkaround::mac {
namespace {

constexpr int beacon_kind = 1;
constexpr std::size_t beacon_bytes = 17;

template <typename Fields>
void angle_field(Fields& fields, double& degrees) {
  auto steps = std::llround((degrees + 180) * 1e7);
  fields.field(steps, 32);
  degrees = rounded(static_cast<double>(steps) / 1e7 - 180, 7);
}

template <typename Fields>
void lay_out(Fields& fields, int& kind, Beacon& beacon) {
  fields.field(kind, voice_kind_bits);
  fields.field(beacon.sequence, 24);
  fields.field(beacon.interval_ms, 14);
  fields.field(beacon.is_answer, 1);
  optional_field(fields, beacon.position, [&](GeoPoint& point) {
    angle_field(fields, point.latitude_deg);
    angle_field(fields, point.longitude_deg);
  });
  fields.field(beacon.reported_peer, node_id_bits);
  optional_field(fields, beacon.reported_margin_db, [&](double& db) { value_field(fields, db); });
}

}  // namespace

Bytes encode_beacon(const Beacon& beacon, std::size_t body_bytes) {
  FieldWriter fields;
  int kind = beacon_kind;
  Beacon written = beacon;
  lay_out(fields, kind, written);
  return fields.padded_to(body_bytes);
}

std::optional<Beacon> decode_beacon(std::span<const std::uint8_t> body) {
  if (body.size() < beacon_bytes) {
    return std::nullopt;
  }
  FieldReader fields(body);
  int kind = 0;
  Beacon beacon;
  lay_out(fields, kind, beacon);
  return kind == beacon_kind && beacon.interval_ms > 0 ? std::optional(beacon) : std::nullopt;
}

}  // namespace talkaround::mac
