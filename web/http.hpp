#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "core/error.hpp"
#include "core/time.hpp"
#include "web/outlet.hpp"

// HTTP as the routes see it, so that only the connections need Beast.

namespace talkaround::web {

struct Request {
  std::string method;
  std::string target;
  /// By their names in lower case.
  std::map<std::string, std::string> headers;
  std::string peer_address;
  bool is_secure = false;

  std::string header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? "" : found->second;
  }
};

struct Response {
  int status = 200;
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
  std::string content_type = "application/json";
};

/// A client's request that cannot be met, with the HTTP status that says so.
class Refusal : public Error {
 public:
  template <typename... Args>
  Refusal(int http_status, fmt::format_string<Args...> format, Args&&... args)
      : Error(format, std::forward<Args>(args)...), status(http_status) {}

  int status;
};

struct WebSocketHandlers {
  std::function<void(std::shared_ptr<Outlet>)> on_open;
  std::function<void(std::string_view, bool is_binary)> on_message;
};

/// One request, which ends with `respond`, `begin_stream` or `upgrade`.
class Exchange {
 public:
  /// Gets nothing if the connection has failed.
  using PieceHandler = std::function<void(std::optional<std::string_view> piece, bool is_last)>;

  virtual ~Exchange() = default;

  virtual const Request& request() const = 0;

  /// Reads up to this much more of the body. A client that expects 100 Continue gets that first.
  virtual void read_piece(std::size_t most_bytes, PieceHandler on_piece) = 0;
  virtual void wait(Duration span, std::function<void()> then) = 0;

  virtual bool has_client_left() = 0;
  virtual void respond(Response response) = 0;

  /// A chunked 200, whose empty chunk comes when the outlet is closed.
  virtual std::shared_ptr<Outlet> begin_stream(const std::string& content_type) = 0;
  virtual void upgrade(WebSocketHandlers handlers) = 0;
};

using RequestHandler = std::function<void(const std::shared_ptr<Exchange>&)>;

inline constexpr std::string_view subprotocol = "PTT";

}  // namespace talkaround::web
