#pragma once

#include <map>

#include "air/terrain.hpp"
#include "air/world.hpp"
#include "core/notices.hpp"
#include "phy/profile.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// Reads where things are, in metres or in degrees, and the ground that they stand on.
class GeographyReader {
 public:
  GeographyReader(air::World& world, NoticeHandler on_warning)
      : world_(world), on_warning_(std::move(on_warning)) {}

  /// `origin_deg`, `terrain` and `coverage`, once the rest of `[propagation]` has been read.
  void read_ground(settings::TableReader& propagation, const air::Equipment& equipment,
                   const phy::Profile& profile);

  /// Its position, its way and its equipment, of which `site` has the defaults.
  void read_node(settings::TableReader& node, air::Site& site);

  void require_ground(settings::TableReader& node, std::string_view key, const std::string& name,
                      Position position);

  void read_wall(settings::TableReader& wall);

  /// When every node is known.
  void finish();

 private:
  Position place(settings::TableReader& table, std::string_view key,
                 const std::vector<double>& pair);
  std::optional<Position> read_place(settings::TableReader& table, const std::string& stem);
  void read_way(settings::TableReader& node, const std::string& name, air::Track& track);
  air::Track read_track(settings::TableReader& node, const std::string& name);
  void require_way(settings::TableReader& node, std::string_view key, const std::string& name,
                   const air::Track& track);
  void align_tracks();
  void check_units(settings::TableReader& node, std::string_view key);

  air::World& world_;
  NoticeHandler on_warning_;
  std::shared_ptr<const air::Raster> raster_;
  std::string terrain_where_;
  bool has_given_origin_ = false;
  bool has_metres_ = false;
  /// When each recorded track begins by its own clock, by its node. Not those with a `departs_s`.
  std::map<std::string, double> track_starts_s_;
};

}  // namespace talkaround::experiment
