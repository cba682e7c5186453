#pragma once

#include <deque>

#include "flowgraphs/wire/local_floors.hpp"
#include "web/alert_desk.hpp"
#include "web/attendance.hpp"
#include "web/position_desk.hpp"
#include "web/post_office.hpp"
#include "web/session.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

/// Who is logged in, attached and talking, whichever way they are connected. It does no I/O of its
/// own. What a client may not do is thrown as a Refusal.
class Switchboard {
 public:
  Switchboard(const Site& site, Instant now);

  // In sessions.cpp.
  std::shared_ptr<Session> open_session(Instant now, const settings::User& user);
  /// Null if there is no such session, or no longer.
  std::shared_ptr<Session> find_session(Instant now, const std::string& id);
  void connect(Instant now, Session& session, std::shared_ptr<Outlet> outlet, bool is_websocket);
  void end_session(Instant now, Session& session, std::string_view reason);
  void end_all_sessions(Instant now, std::string_view reason);
  /// In place of those that it had. Refused only if none of them is the user's.
  Json attach(Instant now, Session& session, const std::vector<std::string>& names);
  /// The group must be one that the session is attached to.
  int group_of(const Session& session, const std::string& name) const;
  /// The same of any group of the user's.
  int group_of(const settings::User& user, const std::string& name) const;
  const auto& sessions() const { return sessions_; }

  // In switchboard.cpp.
  std::shared_ptr<Press> press(Instant now, Session& session, int group, bool is_emergency);
  /// 16-bit samples, little-endian. Without the floor, they are dropped.
  void speak(Instant now, Session& session, std::string_view bytes);
  void release(Instant now, Session& session);
  /// The outlet gets the speech of the present spurt, or if it `waits` the next, and is then
  /// closed.
  void listen(Session& session, int group, std::shared_ptr<Outlet> outlet, bool waits);

  /// To a user, a radio, or with an empty `to` the group. Returns the message's number. One with
  /// the key of an earlier one is not sent again.
  std::int64_t send_note(Instant now, Session& session, int group, const std::string& to,
                         const mac::Note& note, const std::string& key);
  PostOffice& post_office() { return post_office_; }
  AlertDesk& alert_desk() { return alert_desk_; }

  /// Every few milliseconds.
  void handle_tick(Instant now);

  int rate_hz() const { return site_.rate_hz; }

 private:
  struct Channel {
    NodeId talker = NodeId::none;
    flowgraphs::wire::Talker rank;
    std::set<Session*> attached;
    std::multimap<Session*, std::shared_ptr<Outlet>> downloads;
    /// The spurt so far, while it is young enough to give to a download that comes late.
    std::vector<Payload> beginning;
    Instant began{};
    /// The floor is free before the last frames have been played, so downloads go on a little.
    NodeId last_talker = NodeId::none;
    std::multimap<Session*, std::shared_ptr<Outlet>> ending_downloads;

    void end_downloads() {
      for (const auto& [session, outlet] : std::exchange(ending_downloads, {})) {
        outlet->close();
      }
    }
  };

  struct Line {
    std::shared_ptr<Session> session;
    std::shared_ptr<Press> press;
  };

  // In sessions.cpp.
  void set_groups(Instant now, Session& session, const std::set<int>& groups);
  void tend_sessions(Instant now);
  void tell_what_goes_on(Instant now, Session& session, int group);

  // In switchboard.cpp.
  void request(Instant now, int group, NodeId user,
               decltype(flowgraphs::wire::Request::content) content);
  void collect_local_reports(Instant now);
  void handle_report(Instant now, int group, const flowgraphs::wire::Report& report);
  void handle_note(Instant now, int group, NodeId radio,
                   const flowgraphs::wire::Received& received);
  std::vector<const settings::User*> users_in(int group) const;
  void handle_answer(Instant now, const flowgraphs::wire::Report& report);
  void close_press(const Line& line, Press::Stage stage, std::string_view reason) const;
  void finish_press(Instant now, NodeId user, Press::Stage stage, std::string_view reason);
  void change_talker(Instant now, int group, NodeId talker, flowgraphs::wire::Talker rank);
  void pass_on_speech(Instant now, int group, NodeId talker, const voice::Pcm& pcm);
  void tend_presses(Instant now);
  void tell_talker(int group, const std::set<Session*>& sessions) const;
  std::string_view forecast(const Session& session, int group, mac::Priority priority) const;

  const Site& site_;
  flowgraphs::wire::LocalFloors local_floors_;
  Sessions sessions_;
  std::vector<Channel> channels_;
  std::vector<Attendance> attendances_;
  /// By user. The first is the one that the floor knows of, and a second waits for it to be over.
  std::map<NodeId, std::deque<Line>> lines_;
  /// By user, in seconds.
  std::map<NodeId, Allowance> speech_allowances_;
  PostOffice post_office_;
  AlertDesk alert_desk_;
  PositionDesk position_desk_{site_};
  Instant next_roll_call_{};
  Instant next_tending_{};
  Instant next_heartbeat_{};
};

}  // namespace talkaround::web
