// A relay policy: ask for the path with the best margin, however many hops it takes, and repeat the
// start of each spurt unasked, so that its first words reach nodes that have no route yet.
#include <map>
#include <talkaround/plugin.hpp>

namespace {

constexpr int unasked_frames = 8;
// With a margin above this, the node is so near its source that it would reach nobody new.
constexpr double too_near_db = 35;
// A longer silence is the start of a new spurt.
constexpr double pause_frames = 10;

class Eager : public talkaround::RelayPlugin {
 public:
  explicit Eager(talkaround::PluginNode& node) : node_(node) {}

  bool is_better(const talkaround::RelayPath& first, const talkaround::RelayPath& second) override {
    return first.value_db > second.value_db;
  }

  bool forwards(const talkaround::RelayFrame& frame) override {
    Spurt& spurt = spurts_[frame.talker];
    const bool is_new = node_.now_s() - spurt.heard_s > pause_frames * node_.frame_s();
    spurt = {node_.now_s(), is_new ? 1 : spurt.frames + 1};
    return frame.is_requested ||
           (spurt.frames <= unasked_frames && frame.path.value_db < too_near_db);
  }

 private:
  struct Spurt {
    double heard_s = 0;
    int frames = 0;
  };

  talkaround::PluginNode& node_;
  std::map<int, Spurt> spurts_;
};

}  // namespace

TALKAROUND_RELAY_PLUGIN(Eager)
