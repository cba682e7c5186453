#pragma once

#include <optional>
#include <string>

#include "core/geo.hpp"
#include "core/names.hpp"
#include "phy/margin_bound.hpp"

namespace talkaround::survey {

inline constexpr int survey_format = 1;

/// No margin, even of another tool, lies further from zero.
inline constexpr double widest_margin_db = 200;

/// Where a survey's margins come from. Files of the first release do not say.
enum class Source { unknown, measured, imported, emulated };

inline constexpr std::array<Named<Source>, 4> source_names{{{"unknown", Source::unknown},
                                                            {"measured", Source::measured},
                                                            {"imported", Source::imported},
                                                            {"emulated", Source::emulated}}};

/// What the ends of another tool's drive test are called.
inline constexpr const char* imported_site_name = "site";
inline constexpr const char* imported_mover_name = "mobile";

/// What all rows of a survey have in common.
struct Conditions {
  /// Empty if it is not known.
  /// As a profile's `reference`.
  std::string profile;
  std::optional<double> frequency_hz;
  Source source = Source::unknown;
  /// Empty unless a model stood in for the receiver.
  std::string engine;
  /// The level at which an import put the margin to zero.
  std::optional<double> sensitivity;
};

/// One line of a survey's CSV file: one beacon, heard or missed. docs/survey.md has the columns.
struct SurveyRow {
  double time_s = 0;
  int node = 0;
  int peer = 0;
  /// These are missing if the beacon was.
  std::optional<double> margin_db;
  std::optional<double> level;
  std::optional<double> noise;
  std::optional<double> cfo_hz;
  std::string level_unit;
  /// Whether and how the peer heard this node's latest beacon, if it said.
  std::optional<bool> reverse_received;
  std::optional<double> reverse_margin_db;
  std::optional<GeoPoint> position;
  std::optional<double> distance_m;
  /// The receiver was overloaded, so the margin, level and noise are not to be trusted.
  bool is_clipped = false;
  /// Of the strongest carrier that the receiver was removing, if any. Its level is in `level_unit`.
  std::optional<double> interferer_offset_hz;
  std::optional<double> interferer_width_hz;
  std::optional<double> interferer_level;
  std::optional<double> impulses_per_s;
  /// Where the peer last said it was.
  std::optional<GeoPoint> peer_position;
  /// Another tool measured it, so what is known of our receiver does not apply.
  bool is_imported = false;
  /// Its user has said that the imported log has a row for each lost packet too.
  bool is_of_complete_log = false;
  /// Empty where there is only the number.
  std::string node_name;
  std::string peer_name;

  /// Whether the true margin is only known to be at least this one.
  bool margin_is_bound() const {
    return margin_db && (is_imported ? is_clipped : phy::is_margin_bound(*margin_db, is_clipped));
  }
};

}  // namespace talkaround::survey
