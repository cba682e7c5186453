#pragma once

#include "flowgraphs/burst_path.hpp"
#include "flowgraphs/clip_counter.hpp"
#include "phy/modulator.hpp"

namespace talkaround::flowgraphs {

/// Through the PHY and a radio.
class SamplePath : public BurstPath {
 public:
  SamplePath(const NodeSettings& settings, const NodePorts& ports, BurstHandler on_burst);
  SamplePath(const SamplePath&) = delete;
  SamplePath& operator=(const SamplePath&) = delete;

  void handle_samples(const radio::SampleBlock& packet) override;
  Duration transmit(Instant start, std::span<const std::uint8_t> payload,
                    double back_off_db) override;
  Duration latency() const override {
    return receiver_.latency_samples() * sample_period + radio::longest_packet;
  }

 private:
  void handle_burst(const phy::ReceivedBurst& burst);

  const NodePorts& ports_;
  BurstHandler on_burst_;
  phy::Receiver receiver_;
  phy::Modulator modulator_;
  ClipCounter clipping_{ClipCounter::Source::radio, sample_rate_hz};
  std::int64_t clipped_reported_ = 0;
  Instant next_clipping_report_{};
  std::vector<Sample> scaled_;
};

}  // namespace talkaround::flowgraphs
