// clang-format off
#include "web/connections.hpp"
// clang-format on

#include <boost/asio/post.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "web/queued_outlet.hpp"

namespace talkaround::web {

namespace beast = boost::beast;
namespace websocket = beast::websocket;

// Beast finds these two by the stream's namespace.

void beast_close_socket(Stream& stream) { stream.close(); }

template <typename Handler>
void async_teardown(beast::role_type /*role*/, Stream& stream, Handler&& handler) {
  stream.finish();
  boost::asio::post(stream.get_executor(),
                    beast::bind_front_handler(std::forward<Handler>(handler), ErrorCode()));
}

namespace {

class WebSocketConnection : public QueuedOutlet,
                            public std::enable_shared_from_this<WebSocketConnection> {
 public:
  WebSocketConnection(Stream stream, WebSocketHandlers handlers)
      : socket_(std::move(stream)), handlers_(std::move(handlers)) {}

  void accept(const Request& request) {
    beast::http::request<beast::http::empty_body> upgrade(beast::http::verb::get, request.target,
                                                          11);
    for (const auto& [name, value] : request.headers) {
      upgrade.set(name, value);
    }
    socket_.set_option(
        websocket::stream_base::timeout{limits::request_time, 2 * limits::heartbeat, true});
    socket_.set_option(websocket::stream_base::decorator([](websocket::response_type& response) {
      response.set(beast::http::field::sec_websocket_protocol, std::string(subprotocol));
    }));
    socket_.read_message_max(limits::speech_item_bytes);
    socket_.auto_fragment(false);
    socket_.async_accept(upgrade, [self = shared_from_this()](ErrorCode error) {
      if (!error) {
        self->handlers_.on_open(self);
        self->read();
      }
    });
  }

 private:
  void read() {
    socket_.async_read(input_, [this, self = shared_from_this()](ErrorCode error, std::size_t) {
      if (error) {
        fail();
        return;
      }
      if (is_open()) {
        handlers_.on_message({static_cast<const char*>(input_.data().data()), input_.size()},
                             socket_.got_binary());
      }
      input_.clear();
      read();
    });
  }

  void write(const std::string& bytes, bool is_binary) override {
    socket_.binary(is_binary);
    socket_.async_write(boost::asio::buffer(bytes),
                        [this, self = shared_from_this()](ErrorCode error, std::size_t) {
                          error ? fail() : handle_written();
                        });
  }

  void write_end() override {
    socket_.async_close(websocket::close_code::normal, [self = shared_from_this()](ErrorCode) {});
  }

  void cut_connection() override { socket_.next_layer().close(); }

  websocket::stream<Stream, false> socket_;
  WebSocketHandlers handlers_;
  beast::flat_buffer input_;
};

}  // namespace

void serve_websocket(Stream stream, const Request& request, WebSocketHandlers handlers) {
  std::make_shared<WebSocketConnection>(std::move(stream), std::move(handlers))->accept(request);
}

}  // namespace talkaround::web
