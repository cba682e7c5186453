#pragma once

#include "core/node_id.hpp"
#include "core/pcap.hpp"

namespace talkaround::observe {

/// The port on which Wireshark expects RTCP.
inline constexpr std::uint16_t rtcp_port = 5005;

// The addresses are made up: a loopback one for each identity, and a multicast one for each group.

constexpr std::uint32_t address_of(NodeId node) { return 0x7f010000 + static_cast<int>(node); }
constexpr std::uint32_t address_of_group(int group) { return 0xef000001 + group; }

inline std::string uri_of(NodeId node) {
  return "sip:" + std::to_string(static_cast<int>(node)) + "@talkaround.invalid";
}

/// An application-defined RTCP packet, whose SSRC is the sender's identity.
inline Bytes rtcp_packet(std::string_view application, int subtype, NodeId sender, Bytes body) {
  constexpr int application_defined = 0xcc;
  body.resize((body.size() + 3) / 4 * 4);
  Bytes packet = big_endian_fields({{0x80 | subtype, 1},
                                    {application_defined, 1},
                                    {2 + body.size() / 4, 2},
                                    {static_cast<int>(sender), 4}});
  packet.insert(packet.end(), application.begin(), application.end());
  packet.insert(packet.end(), body.begin(), body.end());
  return packet;
}

}  // namespace talkaround::observe
