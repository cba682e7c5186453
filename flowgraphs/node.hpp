#pragma once

#include "floor/direct_floor.hpp"
#include "flowgraphs/node_event.hpp"
#include "flowgraphs/profile.hpp"
#include "mac/noise_floor.hpp"
#include "phy/modulator.hpp"
#include "phy/receiver.hpp"
#include "radio/radio.hpp"
#include "relay/router.hpp"
#include "voice/capture.hpp"
#include "voice/playout.hpp"

namespace talkaround::flowgraphs {

struct NodeSettings {
  NodeId id = NodeId::none;
  const Profile* profile = &wide;
  mac::GroupKey key;
  bool encrypts = true;
  floor::Settings floor;
  relay::Settings relay;
  Duration transmit_lead = radio::default_transmit_lead;
  double carrier_search_hz = phy::default_carrier_search_hz;
};

/// What a node is plugged into.
struct NodePorts {
  radio::Radio& radio;
  voice::Microphone& microphone;
  voice::Speaker& speaker;
  NodeEventHandler on_event;
};

/// One push-to-talk terminal, on any radio. All that it knows of the world arrives through
/// `handle_samples`, the time included.
class Node {
 public:
  Node(const NodeSettings& settings, mac::Counters counters, Random random, NodePorts ports);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  void handle_samples(const radio::SampleBlock& packet);

  /// The key moved at a time after the last packet, and before the end of the next.
  void handle_press(Instant at);
  void handle_release(Instant at);

  void handle_shutdown(Instant at, floor::Ending reason);

  const mac::Counters& counters() const { return station_.counters(); }

 private:
  struct Talking {
    mac::SpurtId spurt;
    voice::Capture capture;
  };
  struct Listening {
    mac::SpurtId spurt;
    voice::Playout playout;
    Instant last_arrival;
  };

  void handle_burst(const phy::ReceivedBurst& burst);
  void handle_voice(const mac::Voice& voice, NodeId sender, Instant frame_start);
  void handle_floor_event(const floor::Event& event);
  void collect_outputs();
  void speak();
  void play();
  void transmit();

  NodeSettings settings_;
  NodePorts ports_;
  phy::Receiver receiver_;
  phy::Modulator modulator_;
  mac::Station station_;
  mac::NoiseFloor noise_floor_;
  floor::DirectFloor floor_;
  relay::Router router_;
  Duration playout_offset_;
  std::optional<Talking> talking_;
  std::optional<Listening> listening_;
  Instant now_{};
  bool is_shut_down_ = false;
};

}  // namespace talkaround::flowgraphs
