// clang-format off
#include "web/connections.hpp"
// clang-format on

#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/read.hpp>

#include "core/names.hpp"
#include "web/queued_outlet.hpp"

namespace talkaround::web {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;

// Closing at once would let the system discard an answer that the client has not yet read.
constexpr Duration linger = 2s;

constexpr std::string_view common_headers =
    "Cache-Control: no-store\r\n"
    "X-Content-Type-Options: nosniff\r\n"
    "Referrer-Policy: no-referrer\r\n"
    "Content-Security-Policy: default-src 'self'; frame-ancestors 'none'; base-uri 'none'; "
    "form-action 'none'\r\n";

std::string head_of(int status, const std::string& content_type) {
  return fmt::format("HTTP/1.1 {} {}\r\n{}Content-Type: {}\r\n", status,
                     std::string(http::obsolete_reason(http::int_to_status(status))),
                     common_headers, content_type);
}

class HttpConnection : public Exchange,
                       public QueuedOutlet,
                       public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(Stream stream, std::string peer_address, const RequestHandler& on_request)
      : stream_(std::move(stream)),
        deadline_(stream_.get_executor()),
        pause_(stream_.get_executor()),
        on_request_(on_request),
        request_{.peer_address = std::move(peer_address)} {}

  void begin(ssl_ctx_st* tls) {
    allow(limits::request_time);
    stream_.begin(tls, [self = shared_from_this()](ErrorCode error) {
      if (!error) {
        self->read_request();
      }
    });
  }

  const Request& request() const override { return request_; }

  void read_piece(std::size_t most_bytes, PieceHandler on_piece) override {
    allow(limits::request_time);
    if (parser_->is_done()) {
      on_piece("", true);
    } else if (std::exchange(expects_continue_, false)) {
      put("HTTP/1.1 100 Continue\r\n\r\n", [=, this](bool) { read_piece(most_bytes, on_piece); });
    } else {
      piece_.resize(most_bytes);
      parser_->get().body() = {piece_.data(), piece_.size()};
      read_some([this, on_piece](ErrorCode error) {
        const std::size_t count = piece_.size() - parser_->get().body().size;
        on_piece(error && error != http::error::need_buffer
                     ? std::nullopt
                     : std::optional(std::string_view(piece_).substr(0, count)),
                 parser_->is_done());
      });
    }
  }

  void wait(Duration span, std::function<void()> then) override {
    allow(span + limits::request_time);
    pause_.expires_after(span);
    pause_.async_wait([self = shared_from_this(), then = std::move(then)](ErrorCode) { then(); });
  }

  bool has_client_left() override { return stream_.has_peer_left(); }

  void respond(Response response) override {
    const bool goes_on = parser_->is_done() && parser_->get().keep_alive();
    std::string text = head_of(response.status, response.content_type);
    for (const auto& [name, value] : response.headers) {
      text += fmt::format("{}: {}\r\n", name, value);
    }
    text += fmt::format("Content-Length: {}\r\n{}\r\n{}", response.body.size(),
                        goes_on ? "" : "Connection: close\r\n",
                        request_.method == "HEAD" ? "" : response.body);
    allow(limits::request_time);
    put(std::move(text), [this, goes_on](bool) { goes_on ? read_request() : finish(); });
  }

  std::shared_ptr<Outlet> begin_stream(const std::string& content_type) override {
    deadline_.cancel();
    send(std::make_shared<std::string>(head_of(200, content_type) +
                                       "Transfer-Encoding: chunked\r\nConnection: close\r\n\r\n"),
         false);
    is_chunked_ = true;
    discard_input();
    return shared_from_this();
  }

  void upgrade(WebSocketHandlers handlers) override {
    deadline_.cancel();
    serve_websocket(std::move(stream_), request_, std::move(handlers));
  }

 private:
  /// The connection is cut unless this is called again in time.
  void allow(Duration span) {
    deadline_.expires_after(span);
    deadline_.async_wait([weak = weak_from_this()](ErrorCode error) {
      if (const auto self = weak.lock(); self && !error) {
        self->fail();
      }
    });
  }

  void read_some(std::function<void(ErrorCode)> then) {
    http::async_read_some(stream_, input_, *parser_,
                          [self = shared_from_this(), then = std::move(then)](
                              ErrorCode error, std::size_t) { then(error); });
  }

  void put(std::string bytes, std::function<void(bool is_written)> then) {
    output_ = std::move(bytes);
    asio::async_write(stream_, asio::buffer(output_),
                      [self = shared_from_this(), then = std::move(then)](
                          ErrorCode error, std::size_t) { then(!error); });
  }

  void read_request() {
    parser_.emplace();
    parser_->header_limit(limits::header_bytes);
    // Each route limits its own.
    parser_->body_limit(std::numeric_limits<std::uint64_t>::max());
    allow(limits::request_time);
    read_some([this](ErrorCode error) {
      if (!error) {
        dispatch();
      } else if (parser_->got_some()) {
        respond({error == http::error::header_limit ? 431 : 400,
                 R"({"error":"this is not an HTTP request that can be read"})"});
      }
    });
  }

  void dispatch() {
    const auto& message = parser_->get();
    request_.method = std::string(message.method_string());
    request_.target = std::string(message.target());
    request_.is_secure = stream_.is_secure();
    request_.headers.clear();
    for (const auto& field : message) {
      std::string& value = request_.headers[lower_case(std::string(field.name_string()))];
      value += (value.empty() ? "" : ", ") + std::string(field.value());
    }
    expects_continue_ = lower_case(request_.header("expect")) == "100-continue";
    on_request_(shared_from_this());
  }

  void finish() {
    stream_.finish();
    allow(linger);
    if (!is_chunked_) {
      discard_input();
    }
  }

  /// Also notices that the client has left.
  void discard_input() {
    piece_.resize(limits::event_bytes);
    stream_.async_read_some(asio::buffer(piece_),
                            [self = shared_from_this()](ErrorCode error, std::size_t) {
                              error ? self->fail() : self->discard_input();
                            });
  }

  void write(const std::string& bytes, bool /*is_binary*/) override {
    put(is_chunked_ ? fmt::format("{:x}\r\n{}\r\n", bytes.size(), bytes) : bytes,
        [this](bool is_written) { is_written ? handle_written() : fail(); });
  }

  void close() override {
    allow(limits::request_time);
    QueuedOutlet::close();
  }

  void write_end() override {
    put("0\r\n\r\n", [this](bool) { finish(); });
  }

  void cut_connection() override { stream_.close(); }

  Stream stream_;
  asio::steady_timer deadline_;
  asio::steady_timer pause_;
  const RequestHandler& on_request_;
  boost::beast::flat_buffer input_{4 * limits::header_bytes};
  std::optional<http::request_parser<http::buffer_body>> parser_;
  Request request_;
  std::string piece_;
  std::string output_;
  bool expects_continue_ = false;
  bool is_chunked_ = false;
};

}  // namespace

void serve_http(Stream stream, std::string peer_address, ssl_ctx_st* tls,
                const RequestHandler& on_request) {
  std::make_shared<HttpConnection>(std::move(stream), std::move(peer_address), on_request)
      ->begin(tls);
}

}  // namespace talkaround::web
