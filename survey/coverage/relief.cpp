#include "survey/coverage/relief.hpp"

#include "air/fading.hpp"
#include "core/error.hpp"

namespace talkaround::survey {

Relief::Relief(const ReliefSettings& settings, GeoPoint site, std::optional<double> frequency_hz)
    : settings_(settings) {
  if (settings.terrain.empty()) {
    return;
  }
  if (!frequency_hz) {
    throw InputError(
        "terrain needs the frequency, which the survey does not have; add --frequency");
  }
  wavelength_m_ = air::speed_of_light_m_per_s / *frequency_hz;
  terrain_.emplace(std::make_shared<air::Raster>(settings.terrain), LocalFrame{site});
  if (const std::optional<std::string> objection = objection_to({})) {
    throw InputError("the site at {}", *objection);
  }
}

std::optional<std::string> Relief::objection_to(Position position) const {
  return terrain_ ? terrain_->objection_to(position) : std::nullopt;
}

double Relief::loss_db(PathEnd a, PathEnd b) const {
  return terrain_ ? terrain_->loss_db(a, b, wavelength_m_) : 0;
}

}  // namespace talkaround::survey
