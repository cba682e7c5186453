#include "experiment/scenario/surveyed_ground.hpp"

#include "experiment/scenario/world_settings.hpp"
#include "settings/profile_file.hpp"
#include "survey/coverage/coverage_file.hpp"

namespace talkaround::experiment {
namespace {

std::shared_ptr<const survey::Coverage> load_coverage(settings::TableReader& table) {
  for (const char* key :
       {"reference_m", "exponent", "shadowing_db", "shadowing_distance_m", "height_gain_db"}) {
    if (table.has(key)) {
      table.fail(key, "the coverage fit gives the loss, so leave this out");
    }
  }
  survey::CoverageFit fit = table.load("coverage", [&](const std::filesystem::path& path) {
    table.note_file(survey::coverage_file_at(path));
    return survey::read_coverage(path);
  });
  if (table.has("terrain")) {
    if (fit.relief.terrain.empty()) {
      table.fail("terrain",
                 "the coverage was fitted without terrain, so its margins have the hills in them "
                 "already; fit it again with --terrain");
    }
    fit.relief.terrain = table.path("terrain");
  }
  try {
    return std::make_shared<survey::Coverage>(std::move(fit));
  } catch (const InputError& error) {
    table.fail("coverage", fmt::format("its terrain: {}; propagation.terrain can name another file",
                                       error.what()));
  }
}

}  // namespace

std::filesystem::path read_surveyed_ground(settings::TableReader& propagation,
                                           const air::Equipment& equipment,
                                           const phy::Profile& profile, air::World& world,
                                           const NoticeHandler& on_warning) {
  const std::shared_ptr<const survey::Coverage> coverage = load_coverage(propagation);
  const survey::CoverageFit& fit = coverage->fit();
  const auto warn = [&](const std::string& warning) {
    on_warning(fmt::format("{}: coverage: {}", propagation.where("coverage"), warning));
  };
  if (const std::string& surveyed = fit.conditions.profile;
      !surveyed.empty() && !settings::is_whole_reference(surveyed)) {
    propagation.fail(
        "coverage",
        fmt::format("it was surveyed with a profile \"{}\" of unknown sensitivity, so its margins "
                    "cannot be moved to {}; put the right profile's name in it",
                    surveyed, profile.name));
  }
  const double gain_db = gain_over_db(profile, fit.conditions.profile);
  if (gain_db != 0) {
    warn(fmt::format(
        "it was surveyed with the profile {}, so its margins are moved by {:+.1f} dB for {}",
        settings::name_in_reference(fit.conditions.profile), gain_db, profile.name));
  }
  warn_of_other_band(fit.conditions, world, warn);
  if (!fit.no_range.empty()) {
    warn("it holds only between the site and the surveyed places, since " + fit.no_range);
  }

  // The loss that leaves the surveyed radios no margin.
  const double budget_db = equipment.transmit_power_dbm + 2 * equipment.antenna_gain_db -
                           world.waveform.sensitivity_dbm(equipment.noise_figure_db) - gain_db;
  const LocalFrame frame = *(world.frame = world.frame.value_or(coverage->frame()));
  const bool draws = propagation.flag("draw_unknown", true);
  world.propagation.shadowing_distance_m = fit.correlation_m;
  world.propagation.surveyed = [=](air::PathEnd from, air::PathEnd to) {
    for (air::PathEnd* end : {&from, &to}) {
      if (frame.origin != coverage->fit().site) {
        end->position = coverage->frame().position_of(frame.point_of(end->position));
      }
    }
    const survey::Estimate margin = coverage->between(from, to);
    return air::SurveyedLoss{budget_db - margin.mean_db,
                             draws ? std::sqrt(margin.variance_db2) : 0};
  };
  return fit.relief.terrain;
}

double gain_over_db(const phy::Profile& profile, std::string_view surveyed) {
  return surveyed.empty() ? 0
                          : waveform_of(settings::stored_profile(std::string(surveyed)).phy)
                                    .sensitivity_over_noise_db -
                                waveform_of(profile).sensitivity_over_noise_db;
}

void warn_of_other_band(const survey::Conditions& surveyed, const air::World& world,
                        const NoticeHandler& warn) {
  if (surveyed.frequency_hz &&
      survey::are_other_bands(*surveyed.frequency_hz, world.frequency_hz)) {
    warn(fmt::format("it was surveyed at {} MHz, and its margins are taken as they are for {} MHz",
                     *surveyed.frequency_hz / 1e6, world.frequency_hz / 1e6));
  }
}

}  // namespace talkaround::experiment
