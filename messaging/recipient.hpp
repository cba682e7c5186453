#pragma once

#include "messaging/challenges.hpp"
#include "messaging/fragments.hpp"
#include "messaging/shared.hpp"

namespace talkaround::messaging {

/// Puts wholes together, asks for what they lack, hands each message over once, and confirms it.
class Recipient {
 public:
  /// Each takes a record, each time that it is heard. The first returns whether it raises or ends
  /// an alert here.
  using AlertHandler = std::function<bool(Instant, int group, const mac::Alert&)>;
  using PositionHandler = std::function<void(Instant, int group, const mac::Whereabouts&)>;

  Recipient(Shared& shared, std::deque<Taken> taken, AlertHandler on_alert,
            PositionHandler on_position);

  /// So that its echo from a control node is known.
  void handle_own(Instant now, int group, const mac::Packed& whole);
  void handle_sent(Instant now, const Turns::Sent& sent);
  void handle_heard(Instant now, int group, const mac::Fragment& fragment);
  void handle_heard(Instant now, int group, const mac::Receipt& receipt);
  void handle_heard(Instant now, int group, const mac::Roll& roll);
  void handle_heard(Instant now, int group, const mac::Wanted& wanted);
  void handle_timeout(Instant now);

  std::optional<Instant> poll_deadline() const { return challenges_.poll_deadline(); }

 private:
  struct Stream {
    Instant last_heard{};
    Assembly assembly;
    int asks_left = 0;
    /// The latest that was whole, and this node's Receipt or Challenge for it.
    std::optional<mac::Packed> whole;
    std::optional<mac::Post> answer;
  };

  Stream& stream_at(Instant now, int group, int number);
  void handle_message(Instant now, int group, Stream& stream, const mac::Datagram& datagram);
  bool reads_all_of(int group) const;
  mac::Receipt receipt_for(const Stream& stream, mac::Verdict verdict) const;
  double draw_place(int group);
  void plan_answer(Instant now, int group, const Stream& stream, std::optional<double> wait_beats);
  void plan_ask(Instant now, int group, int number, bool is_first);

  Shared& shared_;
  Challenges challenges_;
  std::deque<Taken> taken_;
  AlertHandler on_alert_;
  PositionHandler on_position_;
  /// By group and number.
  std::map<std::pair<int, int>, Stream> streams_;
};

}  // namespace talkaround::messaging
