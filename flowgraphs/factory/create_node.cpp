#include "flowgraphs/factory/create_node.hpp"

#include "flowgraphs/control/control_node.hpp"
#include "flowgraphs/plain/bridge.hpp"
#include "flowgraphs/terminal/terminal.hpp"
#include "flowgraphs/wire/donor.hpp"
#include "flowgraphs/wire/lookout.hpp"

namespace talkaround::flowgraphs {

std::unique_ptr<Node> create_node(const NodeSettings& settings, const NodeMemory& memory,
                                  Random random, NodePorts ports) {
  if (settings.plain && ports.wire != nullptr) {
    return std::make_unique<plain::Bridge>(settings, std::move(ports));
  }
  if (settings.plain) {
    return std::make_unique<plain::PlainRadio>(settings, std::move(ports));
  }
  if (ports.wire != nullptr) {
    ports.on_event = wire::Lookout(settings, *ports.wire, std::move(ports.on_event));
  }
  if (settings.role == Role::control) {
    return std::make_unique<ControlNode>(settings, memory, random, std::move(ports));
  }
  if (ports.wire != nullptr) {
    return std::make_unique<wire::Donor>(settings, memory, random, std::move(ports));
  }
  return std::make_unique<Terminal>(settings, memory, random, std::move(ports));
}

}  // namespace talkaround::flowgraphs
