#pragma once

#include "flowgraphs/clip_counter.hpp"
#include "flowgraphs/node.hpp"
#include "mac/noise_floor.hpp"
#include "phy/modulator.hpp"

namespace talkaround::flowgraphs {

/// A burst that was decoded, whether or not it could be opened.
struct Arrival {
  Instant start;
  int claimed_slot;
  bool is_signalling;
  /// Without the interference of a chance collision.
  double steady_margin_db;
  std::optional<mac::SignedParcel> heard;
};

/// The path between messages and a radio's samples, and the log of all that takes it.
class Transceiver {
 public:
  using ArrivalHandler = std::function<void(const Arrival&)>;

  Transceiver(const NodeSettings& settings, mac::Counters counters, const NodePorts& ports,
              ArrivalHandler on_arrival);
  Transceiver(const Transceiver&) = delete;
  Transceiver& operator=(const Transceiver&) = delete;

  void handle_samples(const radio::SampleBlock& packet);

  /// Each burst waits for the last packet that still leaves it its lead, to follow the latest
  /// timing.
  void transmit_due(Instant now, auto& station) {
    const Instant soonest = now + transmit_lead_;
    while (auto burst = station.poll_transmission(std::max(soonest, sending_until_),
                                                  soonest + radio::longest_packet)) {
      transmit(now, std::move(*burst));
    }
  }

  void set_back_off(double back_off_db) {
    gain_ = static_cast<float>(db_to_amplitude(-back_off_db));
  }

  mac::Keyring& keyring() { return keyring_; }
  const mac::Counters& counters() const { return keyring_.counters(); }

  /// The longest from the start of a burst on the air to its arrival.
  Duration latency() const {
    return receiver_.latency_samples() * sample_period + radio::longest_packet;
  }

 private:
  void handle_burst(const phy::ReceivedBurst& burst);
  void transmit(Instant now, mac::Transmission burst);

  const Profile& profile_;
  Duration transmit_lead_;
  const NodePorts& ports_;
  ArrivalHandler on_arrival_;
  phy::Receiver receiver_;
  phy::Modulator modulator_;
  mac::Keyring keyring_;
  mac::NoiseFloor noise_floor_;
  ClipCounter clipping_{ClipCounter::Source::radio, sample_rate_hz};
  std::int64_t clipped_reported_ = 0;
  Instant next_clipping_report_{};
  float gain_ = 1;
  std::vector<Sample> scaled_;
  Instant received_until_{};
  Instant sending_until_{};
};

}  // namespace talkaround::flowgraphs
