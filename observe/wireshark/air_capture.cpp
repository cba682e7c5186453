#include "observe/wireshark/air_capture.hpp"

#include <algorithm>

#include "core/hex.hpp"

namespace talkaround::observe {
namespace {

constexpr int first_private_link_type = 147;
constexpr int capture_format = 2;

}  // namespace

AirCapture::AirCapture(const std::filesystem::path& file, const std::vector<std::string>& nodes,
                       const std::vector<NodeId>& identities, std::string_view comment)
    : file_(file, first_private_link_type, nodes, comment) {
  for (std::size_t place = 0; place < nodes.size(); ++place) {
    nodes_.emplace(nodes[place],
                   Node{static_cast<int>(place), static_cast<int>(identities[place])});
  }
}

void AirCapture::add(const Event& event) {
  if (event.kind != "heard") {
    return;
  }
  const auto tenths = [&](std::string_view field) { return std::lround(10 * event.number(field)); };
  const Node& receiver = nodes_.at(event.node);
  Bytes packet =
      big_endian_fields({{capture_format, 1},
                         {event.integer("slot"), 1},
                         {event.has("sender") ? nodes_.at(event.text("sender")).identity : 0, 2},
                         {receiver.identity, 2},
                         {tenths("margin_db"), 2},
                         {tenths("snr_db"), 2},
                         {tenths("level_dbfs"), 2},
                         {event.integer("cfo_hz"), 2},
                         {event.has("step") ? event.integer("step") : 0, 1}});
  std::ranges::copy(from_hex(event.text("body")).value(), std::back_inserter(packet));
  file_.write(receiver.interface, event.time_s, packet);
}

}  // namespace talkaround::observe
