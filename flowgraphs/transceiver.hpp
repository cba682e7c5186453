#pragma once

#include "flowgraphs/node.hpp"
#include "mac/frame/noise_floor.hpp"
#include "mac/security/keyring.hpp"

namespace talkaround::flowgraphs {

/// A burst that was decoded, whether or not it could be opened.
struct Arrival {
  Instant start;
  int claimed_slot;
  bool is_signalling;
  /// Without the interference of a chance collision.
  double steady_margin_db;
  std::optional<mac::SignedParcel> heard;
  double cfo_hz = 0;
  bool is_copy = false;
};

/// What a node has to say about itself, in the mode and the group that gave cause.
struct Upkeep {
  mac::Body body;
  mac::GroupClock::Way way;
};

/// Seals messages for the air and opens those that come, and logs them all.
class Transceiver {
 public:
  using ArrivalHandler = std::function<void(const Arrival&)>;

  Transceiver(const NodeSettings& settings, const mac::ClockStart& clock, Random random,
              const NodePorts& ports, ArrivalHandler on_arrival);
  Transceiver(const Transceiver&) = delete;
  Transceiver& operator=(const Transceiver&) = delete;

  void handle_samples(const radio::SampleBlock& packet);

  /// Each burst waits for the last packet that still leaves it its lead, to follow the latest
  /// timing.
  void transmit_due(Instant now, auto& station) {
    transmit_due(now, station, [](const mac::Transmission& /*burst*/) {});
  }
  void transmit_due(Instant now, auto& station, const auto& on_sending) {
    const Instant soonest = now + transmit_lead_;
    while (auto burst = station.poll_transmission(std::max(soonest, sending_until_),
                                                  soonest + radio::longest_packet)) {
      on_sending(*burst);
      transmit(now, std::move(*burst));
    }
  }

  /// When `transmit_due` will next have a burst to take.
  std::optional<Instant> deadline_of(Instant now, const auto& station) const {
    const std::optional<Instant> start =
        station.next_start(std::max(now + transmit_lead_, sending_until_));
    return start ? std::optional(*start - transmit_lead_ - radio::longest_packet) : std::nullopt;
  }

  std::optional<Upkeep> poll_upkeep();
  std::optional<Instant> poll_deadline() const { return keyring_.clock().poll_deadline(); }
  void log_expired(mac::Parcel parcel) {
    ports_.on_event(received_until_, BurstExpired{std::move(parcel)});
  }

  void tune(std::int64_t offset_hz) { path_->tune(offset_hz); }
  void set_back_off(double back_off_db) { back_off_db_ = back_off_db; }

  mac::Keyring& keyring() { return keyring_; }
  std::optional<mac::GroupTime> time_used_until() const { return keyring_.used_until(); }

  void add_to(Footprint& footprint, NodeId sender) const {
    footprint.add_all(layout_.slots());
    keyring_.add_to(footprint, sender);
  }

  /// The longest from the start of a burst on the air to its arrival.
  Duration latency() const { return path_->latency(); }

 private:
  void handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured);
  void explain(mac::Rejection reason, const mac::Header& header);
  void transmit(Instant now, mac::Transmission burst);
  void report_interference();
  /// Call it for each burst that gives cause. Few of those become events, as it returns.
  bool warn(AirWarning warning);

  NodeId id_;
  const Profile& profile_;
  mac::FrameLayout layout_;
  Duration transmit_lead_;
  const NodePorts& ports_;
  ArrivalHandler on_arrival_;
  std::unique_ptr<BurstPath> path_;
  mac::Keyring keyring_;
  mac::NoiseFloor noise_floor_;
  double back_off_db_ = 0;
  Instant received_until_{};
  Instant sending_until_{};
  std::int64_t clipped_reported_ = 0;
  Instant next_clipping_report_{};
  bool has_interference_ = false;
  Instant next_interference_look_{};
  Instant next_interference_report_{};
  std::map<AirWarning, Instant> next_warnings_;
  Outbox<Upkeep> upkeep_;
};

}  // namespace talkaround::flowgraphs
