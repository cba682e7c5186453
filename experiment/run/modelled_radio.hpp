#pragma once

#include "air/bursts/burst_air.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// The PHY's receiver, as its stored curves describe it.
air::ModelledReceiver modelled_receiver_of(const Scenario& scenario);

/// A node's radio and PHY in the bursts engine.
class ModelledRadio {
 public:
  ModelledRadio(air::BurstAir& air, air::Witness& witness, const Scenario& scenario,
                std::size_t site)
      : air_(air), witness_(witness), clock_(scenario.world.sites[site].clock), site_(site) {}

  flowgraphs::PathMaker path_maker();

  /// It reaches the node with the next packet.
  void handle_reception(const air::Reception& reception) { arrived_.push_back(reception); }

  /// Whom the first burst of the next packet names, if there is one.
  NodeId coming_sender() const;

  /// A packet with no samples, which tells the node the time.
  radio::SampleBlock packet_at(double time_s);
  /// Only now does the air get what the node has sent and tuned, so nodes can work side by side.
  void end_packet();

 private:
  class Path;

  air::BurstAir& air_;
  air::Witness& witness_;
  air::RadioClock clock_;
  std::size_t site_;
  double time_s_ = 0;
  std::vector<air::Reception> arrived_;
  /// Bursts, and offsets to tune to.
  std::vector<std::variant<flowgraphs::OutgoingBurst, std::int64_t>> orders_;
};

}  // namespace talkaround::experiment
