#include "experiment/run/dropper.hpp"

namespace talkaround::experiment {

class Dropper::Path : public flowgraphs::BurstPath {
 public:
  Path(Dropper& dropper, std::unique_ptr<BurstPath> onward)
      : dropper_(dropper), onward_(std::move(onward)) {}

  void transmit(flowgraphs::OutgoingBurst burst) override {
    const auto found = dropper_.to_drop_.find(burst.message);
    if (found == dropper_.to_drop_.end() || found->second == 0) {
      onward_->transmit(std::move(burst));
    } else {
      --found->second;
      dropper_.on_drop_(burst);
    }
  }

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

}  // namespace talkaround::experiment
