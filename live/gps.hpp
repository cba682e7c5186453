#pragma once

#include "core/geo.hpp"
#include "core/spooler.hpp"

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

 private:
  class Session;

  std::shared_ptr<Session> session_;
  Spooler reader_;
};

}  // namespace talkaround::live
