#include "live/gps.hpp"

#include <gps.h>
#include <netdb.h>
#include <sys/socket.h>

#include <atomic>
#include <cstring>
#include <mutex>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/time.hpp"

namespace talkaround::live {
namespace {

// A walker is 4 m on by then, a car 80 m.
constexpr Duration fix_lifetime = 3s;
// A receiver reports at least once a second.
constexpr Duration wait_for_fix = 1800ms;
constexpr Duration longest_gpsd_silence = 3s;
constexpr int gpsd_poll_ms = 50;
constexpr std::size_t longest_report_bytes = 1 << 16;
constexpr std::string_view watch_request = "?WATCH={\"enable\":true,\"json\":true};\n";

}  // namespace

/// libgps only parses here. Its own reading spins on half a line, and its connecting has no limit.
class Gps::Session {
 public:
  explicit Session(const std::string& address)
      : host_(address.substr(0, address.rfind(':'))),
        port_(host_.size() < address.size() ? address.substr(host_.size() + 1)
                                            : DEFAULT_GPSD_PORT) {}

  /// Throws if none comes.
  void await_fix() {
    if (!socket_.is_open() && !is_over_ && !connect()) {
      throw RunError("it does not answer");
    }
    for (const auto end = Wall::now() + wait_for_fix; !is_over_;) {
      if (socket_.can_read(gpsd_poll_ms) && read_reports()) {
        return;
      }
      if (Wall::now() - reported_at_ > longest_gpsd_silence) {
        hang_up("it has gone silent");
      }
      if (Wall::now() > end) {
        throw RunError("{}", Wall::now() - reported_at_ < wait_for_fix ? "it has no fix"
                                                                       : "it has gone silent");
      }
    }
  }

  std::optional<messaging::Fix> last_fix() const {
    const std::scoped_lock lock(mutex_);
    return fix_ ? std::optional(messaging::Fix{*fix_, to_seconds(Wall::now() - fixed_at_)})
                : std::nullopt;
  }

  void end() { is_over_ = true; }

 private:
  using Wall = std::chrono::steady_clock;

  /// False if it does not answer in time. Throws if it is not there at all.
  bool connect() {
    const addrinfo wanted{.ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = ::getaddrinfo(host_.c_str(), port_.c_str(), &wanted, &found);
        error != 0) {
      throw RunError("cannot reach gpsd at {}:{}: {}", host_, port_, ::gai_strerror(error));
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> addresses(found, freeaddrinfo);
    int cause = 0;
    for (; found != nullptr; found = found->ai_next) {
      Descriptor socket(::socket(found->ai_family, SOCK_STREAM, 0));
      const timeval limit{.tv_sec = 1};
      ::setsockopt(socket.number(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
      if (::connect(socket.number(), found->ai_addr, found->ai_addrlen) == 0) {
        ::send(socket.number(), watch_request.data(), watch_request.size(), MSG_NOSIGNAL);
        socket_ = std::move(socket);
        unread_.clear();
        reported_at_ = Wall::now();
        return true;
      }
      cause = cause == EINPROGRESS ? cause : errno;
    }
    if (cause != EINPROGRESS) {
      throw RunError("cannot reach gpsd at {}:{}: {}", host_, port_, std::strerror(cause));
    }
    return false;
  }

  [[noreturn]] void hang_up(std::string_view reason) {
    socket_ = Descriptor();
    throw RunError("{}", reason);
  }

  /// Whether there was a fix among them.
  bool read_reports() {
    std::array<char, 8192> block{};
    const ssize_t count = ::recv(socket_.number(), block.data(), block.size(), MSG_DONTWAIT);
    if (count <= 0 || unread_.size() > longest_report_bytes) {
      hang_up(count <= 0 ? "it has hung up" : "it does not speak as gpsd does");
    }
    unread_.append(block.data(), count);
    bool has_fix = false;
    for (std::size_t end = 0; (end = unread_.find('\n')) != std::string::npos;) {
      std::string report = unread_.substr(0, end);
      unread_.erase(0, end + 1);
      reported_at_ = Wall::now();
      data_.set = 0;
      gps_unpack(report.data(), &data_);
      const gps_fix_t& fix = data_.fix;
      if ((data_.set & LATLON_SET) != 0 && fix.mode >= MODE_2D && std::abs(fix.latitude) <= 90 &&
          std::abs(fix.longitude) <= 180) {
        const std::scoped_lock lock(mutex_);
        fix_ = {fix.latitude, fix.longitude};
        fixed_at_ = reported_at_;
        has_fix = true;
      }
    }
    return has_fix;
  }

  std::string host_;
  std::string port_;
  Descriptor socket_;
  std::string unread_;
  gps_data_t data_{};
  Wall::time_point reported_at_;
  std::atomic<bool> is_over_ = false;
  /// Guards the two that follow.
  mutable std::mutex mutex_;
  std::optional<GeoPoint> fix_;
  Wall::time_point fixed_at_;
};

Gps::Gps(const std::string& address, NoticeHandler on_notice)
    : session_(std::make_shared<Session>(address)), reader_("gpsd", 1, std::move(on_notice)) {}

Gps::~Gps() { session_->end(); }

std::optional<GeoPoint> Gps::position() {
  const std::optional<messaging::Fix> fix = last_fix();
  return fix && fix->age_s < to_seconds(fix_lifetime) ? std::optional(fix->position) : std::nullopt;
}

std::optional<messaging::Fix> Gps::last_fix() {
  reader_.service();
  if (reader_.is_idle()) {
    reader_.post(std::bind_front(&Session::await_fix, session_));
  }
  return session_->last_fix();
}

}  // namespace talkaround::live
