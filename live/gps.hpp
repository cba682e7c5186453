#pragma once

#include "core/spooler.hpp"
#include "messaging/events.hpp"

namespace talkaround::live {

/// The position from gpsd. It warns when there is none, and keeps trying while gpsd is not up yet,
/// has restarted or has gone silent.
class Gps {
 public:
  /// `address` is HOST or HOST:PORT.
  Gps(const std::string& address, NoticeHandler on_notice);
  ~Gps();

  /// Call it often. Nothing without a recent fix. It never waits.
  std::optional<GeoPoint> position();
  /// The same, however old.
  std::optional<messaging::Fix> last_fix();

 private:
  class Session;

  std::shared_ptr<Session> session_;
  Spooler reader_;
};

}  // namespace talkaround::live
