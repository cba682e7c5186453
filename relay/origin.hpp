#pragma once

#include "relay/events.hpp"
#include "relay/route_finder.hpp"
#include "relay/spare_duty.hpp"
#include "relay/spare_finder.hpp"

namespace talkaround::relay {

/// What all of one node's origins share.
struct Shared {
  NodeId self;
  Settings settings;
  mac::FrameShape frame;
  Random random;
  std::unique_ptr<Policy> policy;
  Copying copying = settings.prefers_copies || policy->copying() == Copying::generous
                        ? policy->copying()
                        : Copying::never;
  LinkGauge links{frame};
  ReturnLinks return_links{frame};
  /// Whether the latest speech needed this node, which holds until this time.
  bool was_needed = false;
  Instant informed_until{};
  Outbox<mac::Outgoing> outgoing;
  Outbox<Event> events;
};

/// One node's part in carrying one talker: it acknowledges, keeps a route, and forwards both ways.
class Origin {
 public:
  Origin(NodeId id, Shared& shared);

  void handle_heard(Instant now, const mac::Heard& heard);
  void handle_collision(Instant now) { finder_.handle_collision(now); }
  void handle_timeout(Instant now);
  void handle_shutdown(Instant now);

  Instant deadline() const;
  bool has_expired(Instant now) const { return now >= last_heard_ + shared_.settings.lifetime; }

  const std::optional<Path>& route() const { return finder_.route(); }
  /// Whether the talker is heard now, and from too far away to be passed on.
  bool is_at_hop_limit(Instant now) const {
    return has_speech(now) && route()->hops >= shared_.settings.max_hops;
  }
  /// For a message of this node's own to the talker.
  NodeId first_hop(Instant now);

 private:
  /// What starts afresh with each spurt.
  struct Spurt {
    mac::SpurtId id;
    mac::Priority priority = mac::Priority::normal;
    /// Until when it counts as going on. Its end puts this in the past.
    Instant alive_until{};
    bool has_ended = false;
    bool has_forwarded_release = false;
    /// Whether it has sent a copy, or forwarded a frame that nobody asked for.
    bool has_volunteered = false;
    /// Whether it has sent a burst of its own, after which it sends no copies.
    bool has_forwarded = false;
    int messages_to_talker = 0;
    /// Those at which it had the latest frames that could be copied.
    Latest<int, 5> steps;
    int frames_without_route = 0;
    std::optional<Instant> last_speech;
    std::optional<int> newest_frame;
    std::optional<Instant> next_ack;
    Instant next_forwarded_ack{};
    Instant next_calling{};
  };

  void handle(Instant now, const mac::Heard& heard, const mac::Voice& voice);
  void handle(Instant now, const mac::Heard& heard, const mac::Ack& ack);
  void handle(Instant now, const mac::Heard& heard, const mac::Release& release);
  void handle(Instant now, const mac::Heard& heard, const mac::Calling& calling);
  void handle(Instant now, const mac::Heard& heard, const mac::QueuePlace& place);
  void handle(Instant now, const mac::Heard& heard, const mac::Spares& spares);
  template <mac::RelayStep Step>
  void handle(Instant now, const mac::Heard& heard, const mac::RelayChoice<Step>& request);
  void handle(Instant now, const mac::Heard& heard, const mac::RelayPoll& poll);
  void handle(Instant now, const mac::Heard& heard, const mac::RelayDeactivate& deactivate);
  void handle(Instant now, const mac::Heard& heard, const mac::Upstream auto& message);
  /// The rest concern only the route finder.
  void handle(Instant /*now*/, const mac::Heard& /*heard*/, const auto& /*message*/) {}

  void note_spurt(Instant now, const mac::Message& message);
  void end_spurt();
  void forward(const mac::Heard& heard, mac::Voice voice);
  void take_on(Instant now, NodeId listener, mac::SlotMask busy_slots, bool is_starving);
  std::optional<mac::Refusal> refusal(Instant now) const;
  void review_slot(Instant now, bool must_move);
  void acknowledge(Instant now);
  void check_way_back(Instant now);
  void settle(Instant now);
  bool is_audible(Instant now) const;
  bool has_speech(Instant now) const { return route() && is_audible(now); }
  bool forwards() const;
  Duration ack_interval() const;
  Duration tick() const;
  int heard_slot() const;
  NodeId next_hop(Instant now) { return finder_.next_hop(context(now)); }
  RouteFinder::Context context(Instant now);

  // In origin_copies.cpp.
  double lasting_margin_db(const mac::Heard& heard) const;
  bool uses_copies() const { return shared_.copying != Copying::never && !serves_first_release_; }
  int frames_of_acks(double intervals) const;
  bool is_straggler(int step) const;
  void consider_volunteering(Instant now);
  void keep_volunteering();
  bool has_unserved_neighbour(Instant now) const;
  void send_copy(Instant now, const mac::Heard& heard, const mac::Voice& voice);
  void review_spares(Instant now);

  Shared& shared_;
  RouteFinder finder_;
  RelayDuty duty_;
  SpareFinder spare_finder_;
  SpareDuty spare_duty_;
  Spurt spurt_;
  bool has_had_speech_ = false;
  /// A listener that cannot take copies has asked for this talker.
  bool serves_first_release_ = false;
  Instant last_heard_{};
  Instant last_settled_{};
  NodeId announced_sender_ = NodeId::none;
  DutyChanged announced_duty_;
};

}  // namespace talkaround::relay
