#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "core/geo.hpp"

struct gps_data_t;

namespace talkaround::live {

/// The position from gpsd.
class Gps {
 public:
  /// `address` is HOST or HOST:PORT. Throws if gpsd is not there.
  explicit Gps(const std::string& address);
  ~Gps();

  /// Nothing without a recent fix. It never waits for one, and connects again if gpsd restarts.
  std::optional<GeoPoint> position();

 private:
  using Wall = std::chrono::steady_clock;

  void connect();

  std::string host_;
  std::string port_;
  std::unique_ptr<gps_data_t> session_;
  bool is_connected_ = false;
  Wall::time_point next_attempt_;
  std::optional<GeoPoint> fix_;
  Wall::time_point fixed_at_;
};

}  // namespace talkaround::live
