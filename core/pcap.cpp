#include "core/pcap.hpp"

namespace talkaround {
namespace {

constexpr int raw_ip_link = 101;
constexpr std::size_t ip_header_bytes = 20;
constexpr std::size_t udp_header_bytes = 8;

/// Each field is a value and its width in bytes.
Bytes packed(std::initializer_list<std::pair<std::uint64_t, int>> fields) {
  Bytes bytes;
  for (const auto& [value, byte_count] : fields) {
    put_big_endian(bytes, value, byte_count);
  }
  return bytes;
}

std::string_view as_text(std::span<const std::uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

Bytes ip_header(std::size_t length, std::uint32_t from, std::uint32_t to) {
  constexpr std::uint32_t version_and_size = 0x4500;
  constexpr std::uint32_t hop_limit_and_udp = 0x4011;
  std::uint64_t sum = version_and_size + length + hop_limit_and_udp + (from >> 16) +
                      (from & 0xffff) + (to >> 16) + (to & 0xffff);
  while (sum > 0xffff) {
    sum = (sum & 0xffff) + (sum >> 16);
  }
  return packed({{version_and_size, 2},
                 {length, 2},
                 {0, 4},
                 {hop_limit_and_udp, 2},
                 {~sum, 2},
                 {from, 4},
                 {to, 4}});
}

}  // namespace

void put_big_endian(Bytes& bytes, std::uint64_t value, int byte_count) {
  while (byte_count-- > 0) {
    bytes.push_back(static_cast<std::uint8_t>(value >> (8 * byte_count)));
  }
}

UdpCapture::UdpCapture(const std::filesystem::path& file) : file_(file) {
  file_.write(
      as_text(packed({{0xa1b2c3d4, 4}, {2, 2}, {4, 2}, {0, 8}, {65'535, 4}, {raw_ip_link, 4}})));
}

void UdpCapture::write(double time_s, std::uint32_t from_address, std::uint32_t to_address,
                       std::uint16_t port, std::span<const std::uint8_t> payload) {
  const auto time_us = std::llround(time_s * 1e6);
  const std::size_t length = ip_header_bytes + udp_header_bytes + payload.size();
  file_.write(as_text(
      packed({{time_us / 1'000'000, 4}, {time_us % 1'000'000, 4}, {length, 4}, {length, 4}})));
  file_.write(as_text(ip_header(length, from_address, to_address)));
  file_.write(as_text(packed({{port, 2}, {port, 2}, {length - ip_header_bytes, 2}, {0, 2}})));
  file_.write(as_text(payload));
}

}  // namespace talkaround
