#include "web/routes.hpp"

#include <arpa/inet.h>

#include <boost/algorithm/string/split.hpp>
#include <nlohmann/json.hpp>

#include "pages/page_files.hpp"
#include "web/passwords.hpp"
#include "web/upload.hpp"
#include "web/url.hpp"

namespace talkaround::web {
namespace {

constexpr std::string_view logout_path = "/session/";
constexpr std::string_view deposit_path = "/history-keys/";

bool is_address(const std::string& host) {
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

std::vector<std::string> words_of(const std::string& list) {
  std::vector<std::string> words;
  boost::split(words, list, [](char letter) {
    return std::string_view(" ,;&").find(letter) != std::string_view::npos;
  });
  return words;
}

/// What follows the prefix in the first word of the list that has it.
std::optional<std::string> word_after(const std::string& list, std::string_view prefix) {
  for (const std::string& word : words_of(list)) {
    if (word.starts_with(prefix)) {
      return word.substr(prefix.size());
    }
  }
  return std::nullopt;
}

bool has_option(const Request& request, std::string_view name) {
  const std::size_t mark = request.target.find('?');
  return mark != std::string::npos && word_after(request.target.substr(mark + 1), name);
}

}  // namespace

void Routes::handle_request(const std::shared_ptr<Exchange>& exchange) try {
  const Request& request = exchange->request();
  check_origin(request);
  route(exchange, percent_decoded(request.target.substr(0, request.target.find('?'))));
} catch (const Refusal& refusal) {
  exchange->respond(response_to(refusal));
}

// Another site can point its own name at this machine, but it cannot own an address or localhost.
void Routes::check_origin(const Request& request) const {
  if (needs_tls_ && !request.is_secure) {
    throw Refusal(400, "this service needs https://");
  }
  const std::string authority = lower_case(request.header("host"));
  const std::string host = split_authority(authority).host;
  if (host != "localhost" && !is_address(host) &&
      std::ranges::count(site_.web.hosts, host, lower_case) == 0) {
    throw Refusal(403, "\"{}\" is not in web.hosts", host);
  }
  const std::string origin = lower_case(request.header("origin"));
  if (!origin.empty() && origin != "https://" + authority &&
      (request.is_secure || origin != "http://" + authority)) {
    throw Refusal(403, "requests from other sites are refused");
  }
}

void Routes::route(const std::shared_ptr<Exchange>& exchange, const std::string& path) {
  const Request& request = exchange->request();
  const bool reads = request.method == "GET" || request.method == "HEAD";
  if (const std::optional<pages::PageFile> file =
          pages::find_page_file(path == "/" || path == "/index.html" ? "/talk/index.html" : path);
      file && reads) {
    exchange->respond({200, std::string(file->bytes), {}, std::string(file->content_type)});
  } else if (path == "/session" && request.method == "GET") {
    exchange->respond(log_in(request));
  } else if (path.starts_with(logout_path) && request.method == "DELETE") {
    log_out(path.substr(logout_path.size()));
    exchange->respond({200, "{}"});
  } else if (path.starts_with(deposit_path) && request.method == "POST") {
    exchange->respond(new_deposit(path.substr(deposit_path.size())));
  } else {
    route_in_session(exchange, path, session_of(request));
  }
}

void Routes::route_in_session(const std::shared_ptr<Exchange>& exchange, const std::string& path,
                              const std::shared_ptr<Session>& session) {
  Switchboard& switchboard = desk_.switchboard;
  const std::size_t slash = std::min(path.find('/', 1), path.size() - 1);
  const std::string route = exchange->request().method + ' ' + path.substr(0, slash + 1);
  const std::string name = path.substr(slash + 1);
  if (route == "GET /ptt") {
    upgrade(*exchange, session);
  } else if (route == "DELETE /session") {
    switchboard.end_session(steady_now(), *session, "logout");
    exchange->respond({200, "{}"});
  } else if (route == "GET /events") {
    switchboard.connect(steady_now(), *session, exchange->begin_stream("application/x-ndjson"),
                        false);
  } else if (route == "POST /events") {
    take_event(exchange, session, "");
  } else if (route == "PUT /groups") {
    take_event(exchange, session, "attach");
  } else if (route == "GET /groups/") {
    const int group = switchboard.group_of(*session, name);
    switchboard.listen(*session, group, exchange->begin_stream("application/octet-stream"),
                       !has_option(exchange->request(), "now"));
  } else if (route == "POST /groups/") {
    serve_upload(exchange, switchboard, session, switchboard.group_of(*session, name),
                 has_option(exchange->request(), "hold"),
                 has_option(exchange->request(), "emergency"));
  } else if (route == "POST /messages") {
    take_event(exchange, session, "message");
  } else if (route == "GET /messages/") {
    const std::int64_t number = std::strtoll(name.c_str(), nullptr, 10);
    exchange->respond({200, text_of(switchboard.post_office().report_of(number, session->user))});
  } else {
    throw Refusal(404, "there is no route {}", route);
  }
}

Response Routes::log_in(const Request& request) {
  const auto result = logins_.check(steady_now(), request);
  if (const auto* response = std::get_if<Response>(&result)) {
    return *response;
  }
  const auto& login = std::get<Login>(result);
  const std::shared_ptr<Session> session =
      desk_.switchboard.open_session(steady_now(), *login.user);
  session->expires = std::min(session->expires, steady_now() + login.time_left());
  session->logout_token = random_hex(16);
  session->history_key = keys_.history_key(login.user->name);
  return {200,
          text_of({{"session", session->id},
                   {"rate_hz", site_.rate_hz},
                   {"expires_in_s", rounded(to_seconds(session->expires - steady_now()), 3)},
                   {"logout", session->logout_token},
                   {"owner", keys_.owner_tag(login.user->name)},
                   {"renewal", logins_.renewal_of(login)}}),
          {{"Set-Cookie", fmt::format("session={}; Path=/; HttpOnly; SameSite=Strict{}",
                                      session->id, request.is_secure ? "; Secure" : "")}}};
}

void Routes::log_out(std::string_view token) {
  const auto& sessions = desk_.switchboard.sessions();
  const auto found = std::ranges::find_if(
      sessions, [&](const auto& each) { return is_same_secret(each.second->logout_token, token); });
  if (found != sessions.end()) {
    desk_.switchboard.end_session(steady_now(), *found->second, "logout");
  }
}

// For any name, so that it shows nobody who the users are.
Response Routes::new_deposit(std::string_view user) const {
  const std::optional<UserKeys::Deposit> deposit = keys_.new_deposit(user);
  if (!deposit) {
    throw Refusal(503, "the service could not keep its history.key");
  }
  return {200, text_of({{"salt", deposit->salt}, {"key", deposit->key}})};
}

// A browser's WebSocket can set no header but its subprotocols.
std::shared_ptr<Session> Routes::session_of(const Request& request) {
  const std::vector<std::string> credentials = words_of(request.header("authorization"));
  const std::string id =
      credentials.size() == 2 && lower_case(credentials[0]) == "bearer"
          ? credentials[1]
          : word_after(request.header("sec-websocket-protocol"), "session.")
                .value_or(word_after(request.header("cookie"), "session=").value_or(""));
  std::shared_ptr<Session> session = desk_.switchboard.find_session(steady_now(), id);
  if (!session) {
    throw Refusal(401, "this needs a session from GET /session");
  }
  return session;
}

void Routes::upgrade(Exchange& exchange, const std::shared_ptr<Session>& session) {
  const Request& request = exchange.request();
  if (lower_case(request.header("upgrade")) != "websocket") {
    throw Refusal(426, "/ptt is a WebSocket");
  }
  if (std::ranges::count(words_of(request.header("sec-websocket-protocol")), subprotocol) == 0) {
    throw Refusal(400, "ask for the subprotocol {}", subprotocol);
  }
  // The session holds its connection, so the connection must not hold the session.
  const std::weak_ptr<Session> weak = session;
  exchange.upgrade({[this, weak](const std::shared_ptr<Outlet>& outlet) {
                      const auto held = weak.lock();
                      held ? desk_.switchboard.connect(steady_now(), *held, outlet, true)
                           : outlet->close();
                    },
                    [this, weak](std::string_view bytes, bool is_binary) {
                      if (const auto held = weak.lock()) {
                        handle_socket_message(steady_now(), desk_, *held, bytes, is_binary);
                      }
                    }});
}

void Routes::take_event(const std::shared_ptr<Exchange>& exchange,
                        const std::shared_ptr<Session>& session, std::string_view type,
                        std::string body) {
  exchange->read_piece(
      limits::event_bytes,
      [=, this, body = std::move(body)](std::optional<std::string_view> piece, bool is_last) {
        if (!piece) {
          return;
        }
        const std::string text = body + std::string(*piece);
        if (!is_last && text.size() <= limits::event_bytes) {
          take_event(exchange, session, type, text);
          return;
        }
        try {
          const Json result = handle_client_event(steady_now(), desk_, *session, text, type);
          Response response{200, text_of(result)};
          if (result.contains("message")) {
            response.status = 202;
            response.headers = {{"Location", "/messages/" + result.at("message").dump()}};
          }
          exchange->respond(std::move(response));
        } catch (const Refusal& refusal) {
          exchange->respond(response_to(refusal));
        }
      });
}

}  // namespace talkaround::web
