#pragma once

#include <algorithm>
#include <deque>

#include "core/variants.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::wire {

/// Tells a wire of the notes that a node's messenger handles.
class NoteTokens {
 public:
  /// The next note that the messenger sends is a wired user's.
  void expect(std::int64_t token) { expected_ = token; }

  void handle_event(const messaging::MessageEvent& event, Wire& wire) {
    const Overloaded handle{
        [&](const messaging::NoteSent& sent) { note_serial(sent.letter.datagram.serial); },
        [&](const messaging::NoteReceived& received) {
          const auto& [source, destination, serial, note, author] = received.letter.datagram;
          if (!std::holds_alternative<mac::Order>(note)) {
            wire.reports.post({received.letter.group, source,
                               Received{destination, note, author, received.age_s}});
          }
        },
        [&](const messaging::Progress& progress) {
          const auto found = std::ranges::find(tokens_, progress.serial, &Token::first);
          if (found != tokens_.end()) {
            wire.reports.post({progress.group, NodeId::none, Delivered{found->second, progress}});
          }
        },
        [](const auto& /*for_the_operator*/) {}};
    std::visit(handle, event);
  }

 private:
  /// With the serial first.
  using Token = std::pair<int, std::int64_t>;

  static constexpr std::size_t most_tokens = 1024;

  void note_serial(int serial) {
    if (const std::optional<std::int64_t> token = std::exchange(expected_, std::nullopt)) {
      tokens_.emplace_front(serial, *token);
      tokens_.resize(std::min(tokens_.size(), most_tokens));
    }
  }

  std::optional<std::int64_t> expected_;
  std::deque<Token> tokens_;
};

}  // namespace talkaround::flowgraphs::wire
