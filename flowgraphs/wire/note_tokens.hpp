#pragma once

#include <map>

#include "core/variants.hpp"
#include "flowgraphs/wire/wire.hpp"
#include "messaging/messenger.hpp"

namespace talkaround::flowgraphs::wire {

/// Tells a wire of the notes that a node's messenger handles.
class NoteTokens {
 public:
  /// The next note that the messenger sends is a wired user's.
  void expect(std::int64_t token) { expected_ = token; }

  void handle_event(const messaging::MessageEvent& event, Wire& wire) {
    const auto report = [&](int serial, NodeId by) {
      if (const std::optional<std::int64_t> token = by_serial_[serial]) {
        wire.reports.post({0, by, Delivered{*token}});
      }
    };
    const Overloaded handle{
        [&](const messaging::NoteSent& sent) {
          by_serial_[sent.letter.datagram.serial] = std::exchange(expected_, std::nullopt);
        },
        [&](const messaging::NoteReceived& received) {
          const messaging::Letter& letter = received.letter;
          // What is addressed to this node is for its operator alone.
          if (letter.datagram.destination == NodeId::none) {
            wire.reports.post({letter.group, letter.source, Received{letter.datagram.note}});
          }
        },
        [&](const messaging::NoteReported& reported) { report(reported.serial, reported.by); },
        [&](const messaging::NoteFailed& failed) { report(failed.serial, NodeId::none); },
        [](const messaging::OrderUnconfirmed& /*for_the_operator*/) {}};
    std::visit(handle, event);
  }

 private:
  std::optional<std::int64_t> expected_;
  std::map<int, std::optional<std::int64_t>> by_serial_;
};

}  // namespace talkaround::flowgraphs::wire
