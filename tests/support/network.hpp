#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <set>

#include "flowgraphs/terminal/direct_protocol.hpp"

namespace talkaround::test {

/// The floor and the relay of many nodes, with no PHY or MAC. Messages take as long as their slots
/// would, are repeated as the queue would, can be lost and reordered, and never collide. Nodes are
/// numbered from 1.
class Network {
 public:
  struct Node {
    floor::Settings floor_settings;
    relay::Settings relay_settings;
    std::unique_ptr<flowgraphs::DirectProtocol> protocol;
    std::optional<Instant> next_frame;
    bool is_key_down = false;

    /// What came of each press and each spurt, such as "granted" and "release".
    std::vector<std::string> outcomes;
    floor::State state = floor::State::idle;
    int warnings = 0;
    /// The distinct frames that it let through, by talker.
    std::map<int, std::set<std::pair<int, int>>> frames;
    /// Whom it relays each talker for, and in which slot.
    std::map<int, relay::DutyChanged> duties;
  };

  struct Sent {
    Instant at;
    int sender;
    mac::Message message;
  };

  explicit Network(int size, std::uint64_t seed = 1);

  /// Nodes 1 to `size` in a row.
  static Network chain(int size);

  Node& operator[](int node) { return nodes_.at(node - 1); }
  int size() const { return static_cast<int>(nodes_.size()); }

  void link(int a, int b, double margin_db);
  void link_one_way(int from, int to, double margin_db) { margins_db_[{from, to}] = margin_db; }
  void cut(int a, int b);

  /// Also starts a node for the first time, with its settings as they are then.
  void restart(int node);
  void leave(int node);
  void press(int node);
  void release(int node);
  void run(Duration span);

  /// Loses the next few messages of one kind, for everyone.
  template <typename Kind>
  void lose(int count) {
    to_lose_[mac::Message(Kind()).index()] = count;
  }

  template <typename Kind>
  int count_sent(int sender) const {
    return static_cast<int>(std::ranges::count_if(sent, [&](const Sent& each) {
      return each.sender == sender && std::holds_alternative<Kind>(each.message);
    }));
  }

  /// The last sender on a node's route to a talker, or 0.
  int via(int node, int talker);
  int frames_heard(int node, int talker) {
    return static_cast<int>((*this)[node].frames[talker].size());
  }

  double loss = 0;
  double margin_deviation_db = 0.3;
  /// Signalling takes up to this much longer than it should.
  Duration jitter{};
  std::vector<Sent> sent;

 private:
  /// A burst and its copies share a number, as they share a tag on the air.
  struct Burst {
    int number;
    mac::Heard heard;
  };

  Node& started(int node);
  void step(int node);
  /// `cause` has just been heard.
  void collect(int node, const Burst* cause = nullptr);
  static void note(Node& node, const floor::Event& event);
  void broadcast(int sender, const Burst& burst);

  Random random_;
  Instant now_{100s};
  std::vector<Node> nodes_;
  std::map<std::pair<int, int>, double> margins_db_;
  std::multimap<Instant, std::pair<int, Burst>> in_flight_;
  std::map<std::size_t, int> to_lose_;
  int bursts_ = 0;
  /// Each node, with each burst that it has sent or had.
  std::set<std::pair<int, int>> had_;
};

}  // namespace talkaround::test
