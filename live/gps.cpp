#include "live/gps.hpp"

#include <gps.h>

#include "core/error.hpp"
#include "core/time.hpp"

namespace talkaround::live {
namespace {

// A walker is 4 m on by then, a car 80 m.
constexpr Duration fix_lifetime = 3s;

constexpr Duration reconnection_interval = 2s;

}  // namespace

Gps::Gps(const std::string& address)
    : host_(address.substr(0, address.rfind(':'))),
      port_(host_.size() < address.size() ? address.substr(host_.size() + 1) : DEFAULT_GPSD_PORT),
      session_(std::make_unique<gps_data_t>()) {
  connect();
  if (!is_connected_) {
    throw RunError("cannot reach gpsd at {}:{}: {}", host_, port_, gps_errstr(errno));
  }
}

Gps::~Gps() {
  if (is_connected_) {
    gps_close(session_.get());
  }
}

void Gps::connect() {
  next_attempt_ = Wall::now() + reconnection_interval;
  is_connected_ = gps_open(host_.c_str(), port_.c_str(), session_.get()) == 0;
  if (is_connected_) {
    gps_stream(session_.get(), WATCH_ENABLE | WATCH_JSON, nullptr);
  }
}

std::optional<GeoPoint> Gps::position() {
  if (!is_connected_ && Wall::now() >= next_attempt_) {
    connect();
  }
  while (is_connected_ && gps_waiting(session_.get(), 0)) {
    session_->set = 0;
    const gps_fix_t& fix = session_->fix;
    if (gps_read(session_.get(), nullptr, 0) < 0) {
      gps_close(session_.get());
      is_connected_ = false;
    } else if ((session_->set & LATLON_SET) != 0 && fix.mode >= MODE_2D &&
               std::isfinite(fix.latitude + fix.longitude)) {
      fix_ = {fix.latitude, fix.longitude};
      fixed_at_ = Wall::now();
    }
  }
  return Wall::now() - fixed_at_ < fix_lifetime ? fix_ : std::nullopt;
}

}  // namespace talkaround::live
