#include "web/stream.hpp"

#include <poll.h>

#include <boost/asio/ssl.hpp>
#include <optional>

namespace talkaround::web {
namespace {

namespace asio = boost::asio;

constexpr char tls_handshake_record = 0x16;
constexpr std::size_t longest_write_bytes = 16'384;
// Small, so that a slow client's backlog is where it can be seen.
constexpr int send_buffer_bytes = 65'536;

}  // namespace

struct Stream::Parts {
  Socket socket;
  std::shared_ptr<void> ticket;
  std::optional<asio::ssl::stream<Socket&>> tls;
  std::vector<char> outgoing;
  char first_byte = 0;
};

Stream::Stream(Socket socket, std::shared_ptr<void> ticket)
    : parts_(new Parts{std::move(socket), std::move(ticket)}) {
  ErrorCode ignored;
  parts_->socket.set_option(asio::ip::tcp::no_delay(true), ignored);
  parts_->socket.set_option(Socket::send_buffer_size(send_buffer_bytes), ignored);
}

Stream::Stream(Stream&& other) noexcept = default;
Stream::~Stream() = default;

void Stream::begin(ssl_ctx_st* tls, std::function<void(ErrorCode)> on_begun) {
  parts_->socket.async_receive(
      asio::buffer(&parts_->first_byte, 1), Socket::message_peek,
      [&parts = *parts_, tls, on_begun = std::move(on_begun)](ErrorCode error, std::size_t) {
        if (error || parts.first_byte != tls_handshake_record) {
          on_begun(error);
          return;
        }
        SSL_CTX_up_ref(tls);
        asio::ssl::context context(tls);
        parts.tls.emplace(parts.socket, context)
            .async_handshake(asio::ssl::stream_base::server, on_begun);
      });
}

bool Stream::is_secure() const { return parts_->tls.has_value(); }

bool Stream::has_peer_left() {
  pollfd watched{parts_->socket.native_handle(), POLLRDHUP};
  return ::poll(&watched, 1, 0) > 0;
}

void Stream::finish() {
  ErrorCode ignored;
  parts_->socket.shutdown(Socket::shutdown_send, ignored);
}

void Stream::close() {
  ErrorCode ignored;
  if (parts_) {
    parts_->socket.close(ignored);
  }
}

Stream::executor_type Stream::get_executor() { return parts_->socket.get_executor(); }

asio::mutable_buffer Stream::make_room(std::size_t wanted_bytes) {
  parts_->outgoing.resize(std::min(wanted_bytes, longest_write_bytes));
  return asio::buffer(parts_->outgoing);
}

void Stream::read(asio::mutable_buffer buffer, Completion on_done) {
  if (parts_->tls) {
    parts_->tls->async_read_some(buffer, std::move(on_done));
  } else {
    parts_->socket.async_read_some(buffer, std::move(on_done));
  }
}

void Stream::write(asio::const_buffer buffer, Completion on_done) {
  if (parts_->tls) {
    parts_->tls->async_write_some(buffer, std::move(on_done));
  } else {
    parts_->socket.async_write_some(buffer, std::move(on_done));
  }
}

}  // namespace talkaround::web
