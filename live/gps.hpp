#pragma once

#include "core/geo.hpp"
#include "core/spooler.hpp"

namespace talkaround::live {

/// The position from gpsd. It warns when there is none, and connects again when gpsd has restarted
/// or gone silent.
class Gps {
 public:
  /// `address` is HOST or HOST:PORT. Throws if nothing listens there.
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
