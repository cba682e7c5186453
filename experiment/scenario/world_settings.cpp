#include "experiment/scenario/world_settings.hpp"

#include "phy/transmitter/modulator.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {

using settings::TableReader;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double longest_uptime_s = 1000;
constexpr double longest_echo_us = 200;
constexpr std::size_t most_taps = 32;

constexpr std::array<Named<air::Fading>, 4> fading_names{
    {{"none", air::Fading::none},
     {"rayleigh", air::Fading::rayleigh},
     {"rician", air::Fading::rician},
     {"typical-urban", air::Fading::typical_urban}}};

/// One oscillator drives the carrier and the samples, as in a USRP.
double carrier_error_hz(const air::World& world, double error_ppm) {
  return rounded(error_ppm * 1e-6 * world.frequency_hz, 1);
}

/// Overrides a value if the key is there.
void update(TableReader& table, std::string_view key, settings::Range range, double& value) {
  value = table.number(key, range, value);
}

}  // namespace

air::Waveform waveform_of(const phy::Profile& profile) {
  return {phy::transmit_power,
          profile.sensitivity_db - power_to_db(profile.pulse.samples_per_symbol)};
}

air::ChannelSettings read_channel(TableReader& table, air::ChannelSettings channel) {
  channel.fading = table.choice("fading", fading_names, channel.fading);
  if (table.has("speed_kmh")) {
    channel.speed_kmh = table.number("speed_kmh", {0, 1000});
    channel.follows_motion = false;
  }
  update(table, "k_factor_db", {-20, 40}, channel.k_factor_db);
  // A link's own typical urban replaces the taps that all others have.
  if (table.has("taps") || channel.fading == air::Fading::typical_urban) {
    channel.taps.clear();
  }
  if (table.has("taps")) {
    table.each_table("taps", [&](TableReader& tap) {
      channel.taps.push_back(
          {tap.number("delay_us", {0, longest_echo_us}), tap.number("gain_db", {-60, 60}, 0)});
    });
    std::ranges::sort(channel.taps, {}, &air::Tap::delay_us);
    if (channel.taps.size() > most_taps ||
        std::ranges::adjacent_find(channel.taps, {}, &air::Tap::delay_us) != channel.taps.end()) {
      table.fail("taps", fmt::format("give at most {}, each with a delay of its own", most_taps));
    }
    if (channel.fading == air::Fading::typical_urban && !channel.taps.empty()) {
      table.fail("taps",
                 R"(typical-urban has taps of its own; give fading = "rayleigh" with yours)");
    }
  }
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
  update(table, "reference_m", {0.1, 1e5}, propagation.reference_m);
  update(table, "exponent", {1, 8}, propagation.exponent);
  update(table, "shadowing_db", {0, 20}, propagation.shadowing_db);
  update(table, "shadowing_distance_m", {0.1, 1e5}, propagation.shadowing_distance_m);
  update(table, "height_gain_db", {0, 40}, propagation.height_gain_db);
  return propagation;
}

air::Equipment read_equipment(TableReader& table, air::Equipment equipment) {
  update(table, "transmit_power_dbm", {-60, 60}, equipment.transmit_power_dbm);
  update(table, "noise_figure_db", {0, 60}, equipment.noise_figure_db);
  update(table, "antenna_gain_db", {-60, 60}, equipment.antenna_gain_db);
  update(table, "antenna_height_m", {0.1, 2e4}, equipment.antenna_height_m);
  return equipment;
}

EmulatedAmplifier read_amplifier_of(TableReader& owner, const phy::Profile& profile,
                                    EmulatedAmplifier amplifier) {
  if (owner.has("amplifier")) {
    owner.table("amplifier", [&](TableReader& table) {
      amplifier.keys = settings::read_amplifier(table, profile, amplifier.keys);
      update(table, "drift_db", {-10, 10}, amplifier.drift_db);
    });
  }
  return amplifier;
}

air::RadioClock draw_clock(const air::World& world, const std::string& name, double tolerance_ppm) {
  Random random = Random(world.seed).fork("clock").fork(name);
  const double start_sample = random.uniform(1, longest_uptime_s) * sample_rate_hz;
  const double error_ppm = rounded(tolerance_ppm * random.uniform(-1, 1), 3);
  return {start_sample, error_ppm, carrier_error_hz(world, error_ppm)};
}

air::Site read_site(TableReader& node, const air::World& world, air::Site site,
                    double tolerance_ppm) {
  air::RadioClock& clock = site.clock = draw_clock(world, site.name, tolerance_ppm);
  update(node, "clock_error_ppm", {-100, 100}, clock.error_ppm);
  clock.carrier_error_hz =
      node.number("carrier_error_hz", {-50e3, 50e3}, carrier_error_hz(world, clock.error_ppm));
  if (node.has("front_end")) {
    node.table("front_end",
               [&](TableReader& table) { site.front_end = read_front_end(table, site.front_end); });
  }
  return site;
}

air::LinkSetting read_link(TableReader& table, const std::vector<std::string>& names) {
  if (table.has("from") || table.has("to")) {
    if (table.has("between")) {
      table.fail("between", "give either this, for both directions, or from and to, for one");
    }
    air::LinkSetting link{.first = settings::read_node(table, "from", names),
                          .second = settings::read_node(table, "to", names),
                          .is_one_way = true};
    if (link.first == link.second) {
      table.fail("to", "must name another node");
    }
    return link;
  }
  const std::vector<std::size_t> ends = settings::read_nodes(table, "between", names);
  if (ends.size() != 2 || ends[0] == ends[1]) {
    table.fail("between", "must name two different nodes");
  }
  return {std::min(ends[0], ends[1]), std::max(ends[0], ends[1])};
}

double read_margin(TableReader& table) { return table.number("margin_db", {-infinity, 120}); }

}  // namespace talkaround::experiment
