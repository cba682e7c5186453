#pragma once

#include "air/world.hpp"
#include "core/notices.hpp"
#include "phy/profile.hpp"
#include "settings/table_reader.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::experiment {

/// `[propagation]`'s `coverage`: makes the fit the world's loss between positions, and its site the
/// origin unless there is one. The fit's margins are those of radios with `equipment`. Returns the
/// fit's terrain, which is empty for flat ground.
std::filesystem::path read_surveyed_ground(settings::TableReader& propagation,
                                           const air::Equipment& equipment,
                                           const phy::Profile& profile, air::World& world,
                                           const NoticeHandler& on_warning);

/// How much more margin a profile has than a stored one on the same ground. Zero if none was
/// stored.
double gain_over_db(const phy::Profile& profile, std::string_view surveyed);

void warn_of_other_band(const survey::Conditions& surveyed, const air::World& world,
                        const NoticeHandler& warn);

}  // namespace talkaround::experiment
