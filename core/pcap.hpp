#pragma once

#include <filesystem>
#include <span>

#include "core/files.hpp"
#include "core/units.hpp"

namespace talkaround {

/// Appends the lowest bytes of a number, in network order.
void put_big_endian(Bytes& bytes, std::uint64_t value, int byte_count);

/// Each field is a value and its width in bytes.
Bytes big_endian_fields(std::initializer_list<std::pair<std::uint64_t, int>> fields);

/// A classic pcap file of UDP over IPv4.
class UdpCapture {
 public:
  explicit UdpCapture(const std::filesystem::path& file);

  void write(double time_s, std::uint32_t from_address, std::uint32_t to_address,
             std::uint16_t port, std::span<const std::uint8_t> payload);
  void flush() { file_.flush(); }

 private:
  OutputFile file_;
};

/// A pcapng file whose interfaces have one link type.
class Pcapng {
 public:
  Pcapng(const std::filesystem::path& file, int link_type, std::span<const std::string> interfaces,
         std::string_view comment);

  void write(int interface, double time_s, std::span<const std::uint8_t> packet);
  void flush() { file_.flush(); }

 private:
  void write_block(std::uint32_t type, Bytes body);

  OutputFile file_;
};

}  // namespace talkaround
