#include "flowgraphs/sample_path.hpp"

#include "flowgraphs/clip_counter.hpp"
#include "phy/transmitter/modulator.hpp"
#include "phy/vectors.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr int packets_between_glances = 100;

class SamplePath : public BurstPath {
 public:
  SamplePath(const NodeSettings& settings, radio::Radio& radio, ReceiverWatchers watchers,
             BurstHandler on_burst)
      : radio_(radio),
        watchers_(std::move(watchers)),
        on_burst_(std::move(on_burst)),
        receiver_(settings.profile->phy, std::bind_front(&SamplePath::handle_burst, this),
                  settings.carrier_search_hz),
        modulator_(settings.profile->phy),
        drive_(settings.drive) {}
  SamplePath(const SamplePath&) = delete;
  SamplePath& operator=(const SamplePath&) = delete;

  void handle_samples(const radio::SampleBlock& packet) override {
    watchers_.handle_samples(packet);
    clipping_.handle_samples(packet);
    receiver_.push(packet.first, packet.samples);
    if (++packets_ % packets_between_glances == 0) {
      watchers_.handle_interference(interference());
    }
  }

  void transmit(OutgoingBurst burst) override {
    std::span<const Sample> samples = modulator_.modulate(burst.payload);
    if (drive_ || burst.back_off_db != 0 || burst.carrier != mac::Carrier()) {
      const Sample gain = static_cast<float>(db_to_amplitude(-burst.back_off_db)) *
                          phasor(burst.carrier.phase_cycles);
      scaled_.resize(samples.size());
      std::ranges::transform(samples, scaled_.begin(), [gain](Sample each) { return each * gain; });
      if (drive_) {
        drive_->apply(scaled_);
      }
      phy::shift_frequency(scaled_, burst.carrier.offset_hz / sample_rate_hz, scaled_);
      samples = scaled_;
    }
    const radio::SampleBlock block{nearest_sample(burst.start), samples};
    radio_.transmit(block);
    clipping_.excuse(block);
  }

  void tune(std::int64_t offset_hz) override { radio_.tune(offset_hz); }

  Duration latency() const override {
    return receiver_.latency_samples() * sample_period + radio::longest_packet;
  }

  std::int64_t samples_clipped() const override { return clipping_.count(); }
  phy::Interference interference() const override { return receiver_.interference(); }

 private:
  void handle_burst(const phy::ReceivedBurst& burst) {
    watchers_.handle_burst(burst);
    on_burst_(burst, measurement_of(burst, clipping_.has_clipped(burst)));
  }

  radio::Radio& radio_;
  ReceiverWatchers watchers_;
  BurstHandler on_burst_;
  phy::Receiver receiver_;
  phy::Modulator modulator_;
  std::shared_ptr<const amplifier::Drive> drive_;
  ClipCounter clipping_{ClipCounter::Source::radio, sample_rate_hz};
  std::vector<Sample> scaled_;
  std::int64_t packets_ = 0;
};

}  // namespace

PathMaker through_samples(radio::Radio& radio, const ReceiverWatchers& watchers) {
  return [&radio, watchers](const NodeSettings& settings, BurstPath::BurstHandler on_burst) {
    return std::make_unique<SamplePath>(settings, radio, watchers, std::move(on_burst));
  };
}

}  // namespace talkaround::flowgraphs
