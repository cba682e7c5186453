#include "radio/loopback/hub_frame.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/error.hpp"

namespace talkaround::radio {
namespace {

static_assert(std::endian::native == std::endian::little, "the wire format is little-endian");

constexpr std::uint32_t magic = 0x52414b54;  // "TKAR"

struct Header {
  std::uint32_t magic;
  std::uint16_t version;
  HubFrameType type;
  std::uint64_t rate_hz;
  std::uint64_t session;
  SampleIndex sample;
};
static_assert(sizeof(Header) == 32);

// Over a century, and far enough from overflow when turned into nanoseconds.
constexpr SampleIndex latest_sample = SampleIndex{1} << 50;

bool carries_samples(HubFrameType type) {
  return type == HubFrameType::burst || type == HubFrameType::received;
}

}  // namespace

Bytes encode(const HubFrame& frame) {
  const Header header{magic,          hub_protocol_version, frame.type,
                      sample_rate_hz, frame.session,        frame.sample};
  const auto body = carries_samples(frame.type) ? std::as_bytes(std::span(frame.samples))
                                                : std::as_bytes(std::span(frame.text));
  Bytes bytes(sizeof header + body.size());
  std::memcpy(bytes.data(), &header, sizeof header);
  std::copy_n(body.data(), body.size(),
              std::as_writable_bytes(std::span(bytes)).data() + sizeof header);
  return bytes;
}

HubFrame decode_hub_frame(std::span<const std::uint8_t> bytes) {
  Header header{};
  if (bytes.size() >= sizeof header) {
    std::memcpy(&header, bytes.data(), sizeof header);
  }
  if (header.magic != magic) {
    throw RunError("a message of {} bytes is not a Talkaround loopback frame", bytes.size());
  }
  if (header.version != hub_protocol_version) {
    throw RunError("a loopback frame has version {}, but this end speaks version {}",
                   header.version, hub_protocol_version);
  }
  if (header.rate_hz != sample_rate_hz) {
    throw RunError("a loopback frame is at {} samples a second, but this end runs at {}",
                   header.rate_hz, sample_rate_hz);
  }
  if (header.type < HubFrameType::hello || header.type > HubFrameType::tune) {
    throw RunError("a loopback frame has the unknown type {}", static_cast<int>(header.type));
  }
  if (header.sample < 0 || header.sample > latest_sample) {
    throw RunError("a loopback frame has the impossible sample time {}", header.sample);
  }
  HubFrame frame{header.type, header.session, header.sample};
  const auto body = bytes.subspan(sizeof header);
  if (!carries_samples(frame.type)) {
    frame.text.assign(body.begin(), body.end());
  } else if (body.size() % sizeof(Sample) == 0) {
    frame.samples.resize(body.size() / sizeof(Sample));
    std::copy_n(body.data(), body.size(), reinterpret_cast<std::uint8_t*>(frame.samples.data()));
  } else {
    throw RunError("a loopback frame's {} bytes are not a whole number of samples", body.size());
  }
  return frame;
}

}  // namespace talkaround::radio
