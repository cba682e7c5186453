// A floor protocol that asks before it talks. A press sends a claim, and is granted if no better
// claim and no speech turn up for a while. That costs access time, and avoids most collisions.
#include <optional>
#include <talkaround/plugin.hpp>
#include <utility>

namespace {

constexpr int claim_kind = 0;
constexpr int claim_hops = 4;
// Each hop takes up to a frame, and a claim is sent several times, since one may be lost.
constexpr int claims = 3;
constexpr double claim_interval_frames = 2;

class Polite : public talkaround::FloorPlugin {
 public:
  explicit Polite(talkaround::FloorNode& node) : node_(node) {}

  void handle_press(int priority) override {
    priority_ = priority;
    claims_sent_ = 0;
    next_step_s_ = node_.now_s();
  }

  void handle_abandon() override { next_step_s_.reset(); }

  void handle_message(int sender, talkaround::FloorMessage message) override {
    if (next_step_s_ && message.kind == claim_kind && beats_this_node(sender, message.value)) {
      give_up();
    }
  }

  void handle_tick() override {
    if (node_.is_talking()) {
      if (node_.talker() != 0 && beats_this_node(node_.talker(), node_.talker_priority())) {
        node_.stop(talkaround::FloorStop::collision);
      }
    } else if (next_step_s_ && (node_.talker() != 0 || node_.hears_strangers())) {
      give_up();
    } else if (next_step_s_ && node_.now_s() >= *next_step_s_) {
      take_step();
    }
  }

 private:
  bool beats_this_node(int other, int priority) const {
    return std::pair(priority, -other) > std::pair(priority_, -node_.id());
  }

  void take_step() {
    if (claims_sent_++ < claims) {
      node_.send({claim_kind, priority_}, claim_hops);
      next_step_s_ = node_.now_s() + claim_interval_frames * node_.frame_s();
    } else {
      next_step_s_.reset();
      node_.grant();
    }
  }

  void give_up() {
    next_step_s_.reset();
    node_.deny();
  }

  talkaround::FloorNode& node_;
  int priority_ = 0;
  int claims_sent_ = 0;
  /// Set while a press waits.
  std::optional<double> next_step_s_;
};

}  // namespace

TALKAROUND_FLOOR_PLUGIN(Polite)
