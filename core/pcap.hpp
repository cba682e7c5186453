#pragma once

#include <filesystem>
#include <span>

#include "core/files.hpp"
#include "core/units.hpp"

namespace talkaround {

/// Appends the lowest bytes of a number, in network order.
void put_big_endian(Bytes& bytes, std::uint64_t value, int byte_count);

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

}  // namespace talkaround
