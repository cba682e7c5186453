#pragma once

// Boost 1.74's Asio uses std::exchange without including this.
// clang-format off
#include <utility>
// clang-format on

#include <algorithm>
#include <boost/asio/ip/tcp.hpp>
#include <functional>
#include <memory>

struct ssl_ctx_st;

namespace talkaround::web {

using ErrorCode = boost::system::error_code;
using Socket = boost::asio::ip::tcp::socket;

/// A connection, in the clear or through TLS. Beast is compiled for this one type.
class Stream {
 public:
  using executor_type = Socket::executor_type;
  using Completion = std::function<void(ErrorCode, std::size_t)>;

  /// `ticket` is held until the connection ends, so that connections can be counted.
  Stream(Socket socket, std::shared_ptr<void> ticket);
  Stream(Stream&& other) noexcept;
  ~Stream();

  /// Waits for the client's first byte, and shakes hands if that begins TLS.
  void begin(ssl_ctx_st* tls, std::function<void(ErrorCode)> on_begun);
  bool is_secure() const;
  /// Without reading what it has sent.
  bool has_peer_left();

  /// Says that nothing more will be sent.
  void finish();
  /// Fails whatever is waiting.
  void close();

  executor_type get_executor();

  template <typename Buffers, typename Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    boost::asio::mutable_buffer first;
    std::for_each(
        boost::asio::buffer_sequence_begin(buffers), boost::asio::buffer_sequence_end(buffers),
        [&](boost::asio::mutable_buffer each) { first = first.size() == 0 ? each : first; });
    read(first, copyable(std::forward<Handler>(handler)));
  }

  // Gathered into one piece, which is then one packet and one TLS record.
  template <typename Buffers, typename Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    const boost::asio::mutable_buffer room = make_room(boost::asio::buffer_size(buffers));
    boost::asio::buffer_copy(room, buffers);
    write(room, copyable(std::forward<Handler>(handler)));
  }

 private:
  struct Parts;

  template <typename Handler>
  static Completion copyable(Handler&& handler) {
    return [held = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler))](
               ErrorCode error, std::size_t count) { (*held)(error, count); };
  }

  boost::asio::mutable_buffer make_room(std::size_t wanted_bytes);
  void read(boost::asio::mutable_buffer buffer, Completion on_done);
  void write(boost::asio::const_buffer buffer, Completion on_done);

  std::unique_ptr<Parts> parts_;
};

}  // namespace talkaround::web
