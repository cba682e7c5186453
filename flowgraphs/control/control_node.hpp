#pragma once

#include "flowgraphs/control/call_control.hpp"
#include "flowgraphs/node.hpp"
#include "flowgraphs/transceiver.hpp"
#include "mac/cell_station.hpp"

namespace talkaround::flowgraphs {

/// The centre of a cell. It sets the frame timing, and passes speech on without decoding it.
class ControlNode : public Node {
 public:
  ControlNode(NodeSettings settings, mac::Counters counters, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant /*at*/, floor::Ending /*reason*/) override {}
  const mac::Counters& counters() const override { return transceiver_.counters(); }

 private:
  void handle_arrival(const Arrival& arrival);
  void collect_outputs();

  NodeSettings settings_;
  NodePorts ports_;
  Transceiver transceiver_;
  mac::CellStation station_;
  CallControl control_;
  mac::Courier courier_;
  Instant now_{};
};

}  // namespace talkaround::flowgraphs
