#include "flowgraphs/sample_path.hpp"

namespace talkaround::flowgraphs {
namespace {

template <typename Path>
std::unique_ptr<BurstPath> make_path(const NodeSettings& settings, const NodePorts& ports,
                                     BurstPath::BurstHandler on_burst) {
  return std::make_unique<Path>(settings, ports, std::move(on_burst));
}

}  // namespace

const std::array<Named<Engine>, 1> engines{{{"samples", make_path<SamplePath>}}};

}  // namespace talkaround::flowgraphs
