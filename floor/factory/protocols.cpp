#include "floor/protocols.hpp"

#include "floor/direct/direct_floor.hpp"
#include "floor/mcptt/mcptt_floor.hpp"

namespace talkaround::floor {
namespace {

template <typename Kind>
std::unique_ptr<Floor> make_floor(NodeId self, const Settings& settings, mac::FrameShape frame,
                                  Random random) {
  return std::make_unique<Kind>(self, settings, frame, random);
}

}  // namespace

std::span<const Named<FloorMaker>> protocols() {
  static const std::vector<Named<FloorMaker>> all{{"acknowledged", make_floor<DirectFloor>},
                                                  {"mcptt", make_floor<McpttFloor>}};
  return all;
}

bool is_mcptt(const FloorMaker& protocol) {
  const auto* make = protocol.target<decltype(&make_floor<McpttFloor>)>();
  return make != nullptr && *make == make_floor<McpttFloor>;
}

}  // namespace talkaround::floor
