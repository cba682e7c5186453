#include "experiment/run/dropper.hpp"

namespace talkaround::experiment {

class Dropper::Path : public flowgraphs::BurstPath {
 public:
  Path(Dropper& dropper, std::unique_ptr<BurstPath> onward)
      : dropper_(dropper), onward_(std::move(onward)) {
    dropper_.onward_ = onward_.get();
  }

  void transmit(flowgraphs::OutgoingBurst burst) override { dropper_.held_ = std::move(burst); }

  void handle_samples(const radio::SampleBlock& packet) override {
    onward_->handle_samples(packet);
  }
  void tune(std::int64_t offset_hz) override { onward_->tune(offset_hz); }
  Duration latency() const override { return onward_->latency(); }
  std::int64_t samples_clipped() const override { return onward_->samples_clipped(); }
  phy::Interference interference() const override { return onward_->interference(); }

 private:
  Dropper& dropper_;
  std::unique_ptr<BurstPath> onward_;
};

flowgraphs::PathMaker Dropper::before(flowgraphs::PathMaker make_path) {
  return [this, make_path = std::move(make_path)](const flowgraphs::NodeSettings& settings,
                                                  flowgraphs::BurstPath::BurstHandler on_burst) {
    return std::make_unique<Path>(*this, make_path(settings, std::move(on_burst)));
  };
}

bool Dropper::settle_burst(std::string_view message) {
  const auto found = to_drop_.find(message);
  if (found == to_drop_.end()) {
    onward_->transmit(std::move(held_));
    return false;
  }
  if (--found->second == 0) {
    to_drop_.erase(found);
  }
  return true;
}

}  // namespace talkaround::experiment
