#pragma once

#include <nlohmann/json_fwd.hpp>
#include <set>
#include <unordered_map>

#include <algorithm>
#include <utility>
#include "settings/web_settings.hpp"
#include "web/limits.hpp"
#include "web/outlet.hpp"

namespace talkaround::web {

using Json = nlohmann::json;

/// A token bucket.
class Allowance {
 public:
  Allowance(double per_s, double burst) : per_s_(per_s), burst_(burst), left_(burst) {}

  bool take(Instant now, double amount = 1) {
    left_ = std::min(burst_, left_ + per_s_ * to_seconds(now - std::exchange(updated_, now)));
    const bool is_enough = left_ >= amount;
    left_ -= is_enough ? amount : 0;
    return is_enough;
  }

 private:
  double per_s_;
  double burst_;
  double left_;
  Instant updated_{};
};

/// One press of a user's key, from the request to what came of it.
struct Press {
  enum class Stage { asking, queued, granted, releasing, rejected, ended };

  int group;
  mac::Priority priority;
  Stage stage = Stage::asking;
  /// Why it was rejected, or what ended it.
  std::string reason;
  bool is_interrupted = false;
  /// When it reached this stage, or last brought speech.
  Instant last_active{};

  bool is_over() const { return stage == Stage::rejected || stage == Stage::ended; }
  bool is_held() const { return stage <= Stage::granted; }
};

/// One login. It outlasts its connections.
struct Session {
  std::string id;
  const settings::User& user;
  Instant expires;
  Instant last_seen;
  std::set<int> groups;
  /// A WebSocket, which also carries speech, or a chunked stream.
  std::shared_ptr<Outlet> events;
  bool has_websocket = false;
  std::shared_ptr<Press> press;
  /// Set while it watches the console: whose receiver it looks at.
  std::optional<std::size_t> watched;
  /// The group whose members it has asked for.
  std::optional<int> listed_group;
  bool needs_whole_list = false;
  Allowance event_allowance{limits::events_per_s, limits::event_burst};
  Allowance message_allowance{limits::messages_per_s, limits::message_burst};
  bool has_ended = false;
  /// It ends the session and can do nothing else, so a browser may store it.
  std::string logout_token;
  std::optional<std::string> history_key;

  bool is_connected() const { return events && events->is_open(); }
  void tell(const Payload& event) const {
    if (events) {
      events->send(event, false);
    }
  }
};

/// By their ids.
using Sessions = std::unordered_map<std::string, std::shared_ptr<Session>>;

/// One line of JSON, with an `id` by which a client can acknowledge it.
Payload make_event(std::string_view type, Json fields);

/// Never fails on bytes that are not UTF-8.
std::string text_of(const Json& json);

}  // namespace talkaround::web
