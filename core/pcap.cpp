#include "core/pcap.hpp"

namespace talkaround {
namespace {

constexpr int raw_ip_link = 101;
constexpr std::size_t ip_header_bytes = 20;
constexpr std::size_t udp_header_bytes = 8;
constexpr std::size_t usual_block_bytes = 64;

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
  return big_endian_fields({{version_and_size, 2},
                            {length, 2},
                            {0, 4},
                            {hop_limit_and_udp, 2},
                            {~sum, 2},
                            {from, 4},
                            {to, 4}});
}

/// Ends a block's body with its one option.
Bytes with_option(Bytes body, int code, std::string_view text) {
  put_big_endian(body, code, 2);
  put_big_endian(body, text.size(), 2);
  body.insert(body.end(), text.begin(), text.end());
  // Room for the option that ends the list.
  body.resize(body.size() + 4);
  return body;
}

}  // namespace

void put_big_endian(Bytes& bytes, std::uint64_t value, int byte_count) {
  while (byte_count-- > 0) {
    bytes.push_back(static_cast<std::uint8_t>(value >> (8 * byte_count)));
  }
}

Bytes big_endian_fields(std::initializer_list<std::pair<std::uint64_t, int>> fields) {
  Bytes bytes;
  bytes.reserve(usual_block_bytes);
  for (const auto& [value, byte_count] : fields) {
    put_big_endian(bytes, value, byte_count);
  }
  return bytes;
}

UdpCapture::UdpCapture(const std::filesystem::path& file) : file_(file) {
  file_.write(as_text(
      big_endian_fields({{0xa1b2c3d4, 4}, {2, 2}, {4, 2}, {0, 8}, {65'535, 4}, {raw_ip_link, 4}})));
}

void UdpCapture::write(double time_s, std::uint32_t from_address, std::uint32_t to_address,
                       std::uint16_t port, std::span<const std::uint8_t> payload) {
  const auto time_us = std::llround(time_s * 1e6);
  const std::size_t length = ip_header_bytes + udp_header_bytes + payload.size();
  file_.write(as_text(big_endian_fields(
      {{time_us / 1'000'000, 4}, {time_us % 1'000'000, 4}, {length, 4}, {length, 4}})));
  file_.write(as_text(ip_header(length, from_address, to_address)));
  file_.write(
      as_text(big_endian_fields({{port, 2}, {port, 2}, {length - ip_header_bytes, 2}, {0, 2}})));
  file_.write(as_text(payload));
}

Pcapng::Pcapng(const std::filesystem::path& file, int link_type,
               std::span<const std::string> interfaces, std::string_view comment)
    : file_(file) {
  constexpr std::uint32_t section_block = 0x0a0d0d0a;
  constexpr std::uint32_t interface_block = 1;
  constexpr int comment_option = 1;
  constexpr int name_option = 2;
  write_block(section_block,
              with_option(big_endian_fields({{0x1a2b3c4d, 4}, {1, 2}, {0, 2}, {-1, 8}}),
                          comment_option, comment));
  for (const std::string& name : interfaces) {
    write_block(interface_block,
                with_option(big_endian_fields({{link_type, 2}, {0, 6}}), name_option, name));
  }
}

void Pcapng::write(int interface, double time_s, std::span<const std::uint8_t> packet) {
  constexpr std::uint32_t packet_block = 6;
  Bytes body = big_endian_fields(
      {{interface, 4}, {std::llround(time_s * 1e6), 8}, {packet.size(), 4}, {packet.size(), 4}});
  body.insert(body.end(), packet.begin(), packet.end());
  write_block(packet_block, std::move(body));
}

void Pcapng::write_block(std::uint32_t type, Bytes body) {
  body.resize((body.size() + 3) / 4 * 4);
  const std::size_t length = body.size() + 12;
  put_big_endian(body, length, 4);
  file_.write(as_text(big_endian_fields({{type, 4}, {length, 4}})));
  file_.write(as_text(body));
}

}  // namespace talkaround
