#pragma once

#include "web/client_events.hpp"
#include "web/logins.hpp"
#include "web/upload.hpp"
#include "web/user_keys.hpp"

namespace talkaround::web {

/// Checks each request and gives it to whatever serves it.
class Routes {
 public:
  Routes(const Site& site, bool needs_tls)
      : site_(site),
        needs_tls_(needs_tls),
        logins_(site.web),
        keys_(site.web.state_folder, site.on_notice),
        desk_(site, steady_now()) {}

  void handle_request(const std::shared_ptr<Exchange>& exchange);

  Desk& desk() { return desk_; }

 private:
  void check_origin(const Request& request) const;
  void route(const std::shared_ptr<Exchange>& exchange, const std::string& path);
  void route_in_session(const std::shared_ptr<Exchange>& exchange, const std::string& path,
                        const std::shared_ptr<Session>& session);
  Response log_in(const Request& request);
  void log_out(std::string_view token);
  Response new_deposit(std::string_view user) const;
  std::shared_ptr<Session> session_of(const Request& request);
  void upgrade(Exchange& exchange, const std::shared_ptr<Session>& session);
  void take_event(const std::shared_ptr<Exchange>& exchange,
                  const std::shared_ptr<Session>& session, std::string_view type,
                  std::string body = "");

  const Site& site_;
  bool needs_tls_;
  Logins logins_;
  UserKeys keys_;
  Desk desk_;
};

}  // namespace talkaround::web
