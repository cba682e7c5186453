// A plug-in of both kinds that shows when it is loaded, never forwards, and sends a bad message.
#include <cstdio>
#include <talkaround/plugin.hpp>

namespace {

[[maybe_unused]] const int announcement = std::fputs("contrary has been loaded\n", stderr);

struct NeverForwards : talkaround::RelayPlugin {
  explicit NeverForwards(talkaround::PluginNode& /*node*/) {}

  bool is_better(const talkaround::RelayPath& first, const talkaround::RelayPath& second) override {
    return first.hops < second.hops;
  }
  bool forwards(const talkaround::RelayFrame& /*frame*/) override { return false; }
};

struct SendsNonsense : talkaround::FloorPlugin {
  explicit SendsNonsense(talkaround::FloorNode& own_node) : node(own_node) {}

  void handle_press(int /*priority*/) override { node.send({64, 0}, 1); }

  talkaround::FloorNode& node;
};

}  // namespace

TALKAROUND_RELAY_PLUGIN(NeverForwards)
TALKAROUND_FLOOR_PLUGIN(SendsNonsense)
