#include "floor/protocols.hpp"

#include "floor/direct_floor.hpp"
#include "floor/mcptt_floor.hpp"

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

}  // namespace talkaround::floor
