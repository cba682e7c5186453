#include "experiment/scenario/world_settings.hpp"

#include "phy/modulator.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {

using settings::TableReader;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double longest_uptime_s = 1000;
constexpr settings::Range coordinate_range_m{-1e6, 1e6};

constexpr std::array<Named<air::Fading>, 4> fading_names{
    {{"none", air::Fading::none},
     {"rayleigh", air::Fading::rayleigh},
     {"rician", air::Fading::rician},
     {"typical-urban", air::Fading::typical_urban}}};

constexpr std::array<Named<air::Interference>, 2> interference_names{
    {{"tone", air::Interference::tone}, {"noise", air::Interference::noise}}};

/// Overrides a value if the key is there.
void update(TableReader& table, std::string_view key, settings::Range range, double& value) {
  value = table.number(key, range, value);
}

air::Track read_track(TableReader& node, Position start) {
  if (!node.has("waypoints_m")) {
    return {start};
  }
  std::vector<Position> waypoints;
  for (const std::vector<double>& point : node.rows("waypoints_m", 2, coordinate_range_m)) {
    waypoints.push_back({point[0], point[1]});
  }
  const double speed_kmh = node.number("speed_kmh", {0.01, 1e4});
  return {start, waypoints, speed_kmh / 3.6, node.number("departs_s", time_range_s, 0)};
}

}  // namespace

air::Waveform waveform_of(const phy::Profile& profile) {
  return {phy::transmit_power,
          profile.sensitivity_db - power_to_db(profile.pulse.samples_per_symbol)};
}

air::ChannelSettings read_channel(TableReader& table, air::ChannelSettings channel) {
  channel.fading = table.choice("fading", fading_names, channel.fading);
  update(table, "speed_kmh", {0, 1000}, channel.speed_kmh);
  update(table, "k_factor_db", {-20, 40}, channel.k_factor_db);
  return channel;
}

air::FrontEndSettings read_front_end(TableReader& table, air::FrontEndSettings front_end) {
  update(table, "dc_offset_dbfs", {-infinity, 0}, front_end.dc_offset_dbfs);
  update(table, "iq_gain_error_db", {-6, 6}, front_end.iq_gain_error_db);
  update(table, "iq_phase_error_deg", {-45, 45}, front_end.iq_phase_error_deg);
  update(table, "phase_noise_hz", {0, 10'000}, front_end.phase_noise_hz);
  update(table, "clip_dbfs", {-60, infinity}, front_end.clip_dbfs);
  front_end.adc_bits = static_cast<int>(table.integer("adc_bits", {0, 24}, front_end.adc_bits));
  return front_end;
}

air::PropagationSettings read_propagation(TableReader& table) {
  air::PropagationSettings propagation;
  update(table, "transmit_power_dbm", {-60, 60}, propagation.transmit_power_dbm);
  update(table, "noise_figure_db", {0, 60}, propagation.noise_figure_db);
  update(table, "reference_m", {0.1, 1e5}, propagation.reference_m);
  update(table, "exponent", {1, 8}, propagation.exponent);
  update(table, "shadowing_db", {0, 20}, propagation.shadowing_db);
  update(table, "shadowing_distance_m", {0.1, 1e5}, propagation.shadowing_distance_m);
  return propagation;
}

air::Site read_site(TableReader& node, const air::World& world, air::Site site,
                    double tolerance_ppm) {
  if (node.has("position_m")) {
    const std::vector<double> position = node.numbers("position_m", 2, coordinate_range_m);
    site.track = read_track(node, {position[0], position[1]});
  } else if (node.has("waypoints_m")) {
    node.fail("waypoints_m", "a node that moves needs a position_m to start from");
  }
  Random random = Random(world.seed).fork("clock").fork(site.name);
  air::RadioClock& clock = site.clock;
  clock.start_sample = random.uniform(1, longest_uptime_s) * sample_rate_hz;
  clock.error_ppm = node.number("clock_error_ppm", {-100, 100},
                                rounded(tolerance_ppm * random.uniform(-1, 1), 3));
  // One oscillator drives both, as in a USRP.
  clock.carrier_error_hz = node.number("carrier_error_hz", {-50e3, 50e3},
                                       rounded(clock.error_ppm * 1e-6 * world.frequency_hz, 1));
  if (node.has("front_end")) {
    node.table("front_end",
               [&](TableReader& table) { site.front_end = read_front_end(table, site.front_end); });
  }
  return site;
}

air::LinkSetting read_link(TableReader& table, const std::vector<std::string>& names) {
  const std::vector<std::size_t> ends = settings::read_nodes(table, "between", names);
  if (ends.size() != 2 || ends[0] == ends[1]) {
    table.fail("between", "must name two different nodes");
  }
  return {std::min(ends[0], ends[1]), std::max(ends[0], ends[1])};
}

double read_margin(TableReader& table) { return table.number("margin_db", {-infinity, 120}); }

void read_interferer(TableReader& table, const std::vector<std::string>& names, air::World& world) {
  air::Interferer interferer{.kind = table.choice("kind", interference_names),
                             .over_noise_db = table.number("over_noise_db", {-40, 100})};
  if (interferer.kind == air::Interference::tone) {
    update(table, "offset_hz", {-sample_rate_hz / 2.0, sample_rate_hz / 2.0}, interferer.offset_hz);
  }
  interferer.from_s = table.number("at_s", time_range_s, 0);
  interferer.until_s = interferer.from_s + table.number("for_s", {0, infinity}, infinity);
  for (const std::size_t site : settings::read_nodes_or_all(table, names)) {
    world.sites[site].interferers.push_back(interferer);
  }
}

}  // namespace talkaround::experiment
