#pragma once

#include "flowgraphs/control/call_control.hpp"
#include "flowgraphs/control/wired_members.hpp"
#include "flowgraphs/mail_room.hpp"
#include "flowgraphs/wire/note_tokens.hpp"
#include "mac/cell/cell_station.hpp"

namespace talkaround::flowgraphs {

/// The centre of a cell. It sets the frame timing, and passes speech on between radios without
/// decoding it.
class ControlNode : public Node {
 public:
  ControlNode(NodeSettings settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override;
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override {
    return transceiver_.time_used_until();
  }

 private:
  void handle_arrival(const Arrival& arrival);
  void handle_wired_request(const wire::Request& request);
  void collect_outputs();
  void collect_mail();

  NodeSettings settings_;
  NodePorts ports_;
  Transceiver transceiver_;
  mac::CellStation station_;
  CallControl control_;
  MailRoom mail_;
  std::optional<WiredMembers> wired_;
  wire::NoteTokens tokens_;
  Instant now_{};
};

}  // namespace talkaround::flowgraphs
