#pragma once

#include "core/mailbox.hpp"
#include "floor/events.hpp"
#include "floor/settings.hpp"
#include "messaging/events.hpp"
#include "voice/audio.hpp"

/// What passes between users who have no radio and whatever gives them the floor. Every Press is
/// closed by exactly one Rejected or Released, and a user has one press at a time.
namespace talkaround::flowgraphs::wire {

struct Press {
  mac::Priority priority;
};

struct Release {};

struct Speech {
  voice::Pcm pcm;
};

struct Send {
  /// Comes back in each report.
  std::int64_t token;
  NodeId destination;
  mac::Note note;
  std::string author;
};

struct Request {
  int group;
  NodeId user;
  std::variant<Press, Release, Speech, Send, mac::Alert> content;
};

struct Granted {};

struct Queued {
  /// Zero where it is not known.
  int position;
};

struct Rejected {
  std::string_view reason;
};

/// The talker has this long to finish.
struct Interrupted {
  int grace_ms;
};

struct Released {
  floor::Ending by;
};

/// The report's node now has the floor. None means that it is idle.
struct Talker {
  mac::Priority priority = mac::Priority::normal;
  bool is_permanent = false;
  /// The donor's own permanent transmission, which any use of its key breaks off.
  bool gives_way = false;

  bool is_emergency() const { return priority == mac::Priority::emergency; }
  bool yields_to(mac::Priority asking) const {
    return gives_way || floor::interrupts(asking, priority, is_permanent);
  }
  bool operator==(const Talker&) const = default;
};

/// What the node has learnt of the report's node, from the air.
enum class Sighting { heard, heard_through_others, left };

/// A note from the report's node.
struct Received {
  /// None for the whole group, or else the wire's own node.
  NodeId destination;
  mac::Note note;
  /// Set if a wired user behind that radio wrote it.
  std::string author;
  double age_s = 0;
};

/// What has come of a Send so far.
struct Delivered {
  std::int64_t token;
  messaging::Progress progress;
};

struct Report {
  int group;
  /// Whose press it answers, or who is talking or writing.
  NodeId node;
  std::variant<Granted, Queued, Rejected, Interrupted, Released, Talker, Speech, Received,
               Delivered, messaging::AlertState, messaging::PositionReport, Sighting>
      content;
};

/// Joins the web service's thread to a node's, so that neither ever waits for the other.
struct Wire {
  Mailbox<Request> requests{4096};
  Mailbox<Report> reports{16'384};
  std::atomic<bool> is_node_off = false;
  /// A live node runs on, but cannot send.
  std::atomic<bool> is_radio_down = false;

  /// In place of a node that is switched off.
  void turn_all_away() {
    is_node_off = true;
    requests.collect([this](const Request& request) {
      if (std::holds_alternative<Press>(request.content)) {
        reports.post({request.group, request.user, Rejected{"radio-off"}});
      } else if (const auto* send = std::get_if<Send>(&request.content)) {
        const messaging::Progress failed{.outcome = messaging::Outcome::failed, .is_final = true};
        reports.post({request.group, NodeId::none, Delivered{send->token, failed}});
      }
    });
  }
};

}  // namespace talkaround::flowgraphs::wire
