#pragma once

#include "air/terrain.hpp"

namespace talkaround::survey {

using air::PathEnd;

struct ReliefSettings {
  /// Empty for flat ground.
  std::filesystem::path terrain;
  /// Of the antennas, above the ground.
  double site_height_m = PathEnd::hand_height_m;
  double height_m = PathEnd::hand_height_m;
};

/// What the terrain around a site takes, by the same diffraction as in a scenario.
class Relief {
 public:
  /// Throws an InputError if there is terrain but no frequency, or no ground at the site.
  Relief(const ReliefSettings& settings, GeoPoint site, std::optional<double> frequency_hz);

  bool is_flat() const { return !terrain_; }
  PathEnd site_end() const { return {{}, settings_.site_height_m}; }
  PathEnd moving_end(Position position) const { return {position, settings_.height_m}; }

  /// Why nothing can stand there. Nothing if something can.
  std::optional<std::string> objection_to(Position position) const;

  bool is_on_void(Position position) const { return terrain_ && terrain_->is_on_void(position); }

  double loss_db(PathEnd a, PathEnd b) const;
  double loss_from_site_db(Position position) const {
    return loss_db(site_end(), moving_end(position));
  }

 private:
  ReliefSettings settings_;
  double wavelength_m_ = 0;
  std::optional<air::Terrain> terrain_;
};

}  // namespace talkaround::survey
