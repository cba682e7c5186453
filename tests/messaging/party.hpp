#pragma once

#include "messaging/messenger.hpp"

namespace talkaround::messaging {

/// Messengers, numbered from 1, that all hear each other's posts at once unless a test stops them.
class Party {
 public:
  struct Member {
    std::optional<Messenger> messenger;
    std::deque<Taken> taken;
    KeptAlerts alerts;
    std::optional<Fix> fix;
    /// Of its group time.
    Duration clock_error{};

    std::vector<NoteReceived> received;
    std::vector<mac::Switch> obeyed;
    /// The latest of each message, by serial.
    std::map<int, Progress> outcomes;
    int unconfirmed_orders = 0;
    std::vector<PositionReport> positions;
    std::map<int, WithdrawalState> withdrawals;

    /// None until it has taken a new one.
    std::optional<mac::GroupKey> key() const {
      return withdrawals.empty() ? std::nullopt : withdrawals.at(0).key;
    }
  };

  struct Sent {
    int from;
    mac::Post post;
  };

  static constexpr mac::FrameShape frame{40ms, 3, 12};

  explicit Party(
      int size, bool has_roster = true, std::function<void(Settings&)> adjust = [](Settings&) {})
      : members_(size), adjust_(std::move(adjust)) {
    auto roster = std::make_shared<std::vector<NodeId>>();
    for (int member = 1; member <= size; ++member) {
      roster->push_back(static_cast<NodeId>(member));
    }
    roster_ = has_roster ? roster : nullptr;
    for (int member = 1; member <= size; ++member) {
      restart(member);
    }
  }

  Member& operator[](int member) { return members_.at(member - 1); }
  int size() const { return static_cast<int>(members_.size()); }

  void restart(int number) {
    Member& member = (*this)[number];
    Settings settings{static_cast<NodeId>(number), frame, {roster_}};
    adjust_(settings);
    member.messenger.emplace(
        settings,
        Ports{[&](Instant at) {
                return mac::GroupTime() + at.time_since_epoch() + member.clock_error;
              },
              [&](NodeId, const mac::Order& order) {
                member.obeyed.push_back(order.action);
                return mac::Verdict::delivered;
              },
              [&] { return member.fix; }},
        Memory{member.alerts.at(now_s()), member.taken, member.withdrawals}, Random(++starts_));
  }

  /// With no `to`, to the group. Returns its serial.
  int send(int from, int to, mac::Note note) {
    return (*this)[from].messenger->handle_message(
        now, 0, {.destination = static_cast<NodeId>(to), .note = std::move(note)});
  }

  void alert(int from, const mac::Alert& alert) {
    (*this)[from].messenger->alerts().handle_command(now, 0, alert);
  }

  std::optional<AlertState> alert_of(int owner, int at) {
    return (*this)[at].alerts.find({0, {"", static_cast<NodeId>(owner)}}, now_s());
  }

  bool shows_alert_of(int owner, int at) {
    const std::optional<AlertState> state = alert_of(owner, at);
    return state && state->stands();
  }

  void run(Duration span) {
    for (const Instant end = now + span; now < end; now += frame.duration / 2) {
      for (int member = 1; member <= size(); ++member) {
        serve(member);
      }
    }
  }

  Instant now{};
  std::function<bool(int from, int to, const mac::Post&)> gets_through =
      [](int, int, const mac::Post&) { return true; };
  std::vector<Sent> sent;

 private:
  double now_s() const { return to_seconds(now.time_since_epoch()); }

  void serve(int from) {
    Member& member = (*this)[from];
    Messenger& messenger = member.messenger.value();
    if (is_due(messenger.poll_deadline(), now)) {
      messenger.handle_timeout(now);
      if (std::optional<mac::GroupPost> post = messenger.poll_outgoing(now)) {
        if (auto* own = std::get_if<mac::OwnPosition>(&post->post)) {
          own->sender = static_cast<NodeId>(from);
          own->sent = mac::GroupTime() + now.time_since_epoch() + member.clock_error;
        }
        sent.push_back({from, post->post});
        for (int to = 1; to <= size(); ++to) {
          if (to != from && gets_through(from, to, post->post)) {
            // A KeyReceipt is sealed under the key that it confirms.
            std::holds_alternative<mac::KeyReceipt>(post->post) && (*this)[to].key() != member.key()
                ? (*this)[to].messenger->handle_unopened(now)
                : (*this)[to].messenger->handle_post(now, *post);
            collect((*this)[to]);
          }
        }
      }
    }
    collect(member);
  }

  void collect(Member& member) const {
    while (const std::optional<MessageEvent> event = member.messenger->poll_event()) {
      if (const auto* received = std::get_if<NoteReceived>(&*event)) {
        member.received.push_back(*received);
        remember(member.taken, received->taken);
      } else if (const auto* progress = std::get_if<Progress>(&*event)) {
        member.outcomes[progress->serial] = *progress;
      } else if (const auto* position = std::get_if<PositionReport>(&*event)) {
        member.positions.push_back(*position);
      } else if (const auto* withdrawal = std::get_if<WithdrawalState>(&*event)) {
        member.withdrawals[0] = *withdrawal;
      }
      member.unconfirmed_orders +=
          static_cast<int>(std::holds_alternative<OrderUnconfirmed>(*event));
    }
    while (const std::optional<AlertState> state = member.messenger->poll_alert()) {
      member.alerts.keep(*state, now_s());
    }
  }

  std::deque<Member> members_;
  std::function<void(Settings&)> adjust_;
  Roster roster_;
  std::uint64_t starts_ = 0;
};

}  // namespace talkaround::messaging
