#include <nlohmann/json.hpp>

#include "calibration/store.hpp"
#include "cli/commands.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/profile_file.hpp"
#include "settings/radio_keys.hpp"

namespace talkaround::cli {
namespace {

double ms_of(Duration span) { return rounded(1e3 * to_seconds(span), 3); }

nlohmann::ordered_json figures_of_format(const phy::Profile& phy, const phy::BurstFormat& format) {
  nlohmann::ordered_json json{{"payload_bytes", format.payload_bytes},
                              {"symbols", format.symbols()},
                              {"burst_ms", ms_of(phy.burst_samples(format) * sample_period)}};
  if (!phy.foreign) {
    json.update({{"modulation", name_in(phy::modulation_names, format.modulation)},
                 {"coded_bits", format.coded_bits},
                 {"code_rate", rounded(1.0 * format.message_bits() / format.coded_bits, 3)},
                 {"pilots", format.pilots()}});
  }
  return json;
}

nlohmann::ordered_json figures_of_profile(const flowgraphs::Profile& profile) {
  const phy::Profile& phy = profile.phy;
  return {
      {"name", phy.name},
      {"occupied_bandwidth_hz", std::lround(phy::BurstSpectrum(phy).occupied_bandwidth_hz())},
      {"symbol_rate_hz", rounded(phy.pulse.symbol_rate_hz(), 2)},
      {"codec", profile.codec.name},
      {"speech_bit_rate_bps", profile.codec.bit_rate_bps},
      {"frame_ms", ms_of(profile.frame.duration)},
      {"relay_slots", profile.frame.relay_slots},
      {"signalling_slots", profile.frame.signalling_slots},
      {"cell_voice_slots", profile.cell_voice_slots()},
      {"guard_ms", ms_of(settings::shortest_guard_of(profile))},
      {"sensitivity_esn0_db", phy.sensitivity_db},
      {"sensitivity_dbm",
       rounded(experiment::waveform_of(phy).sensitivity_dbm(air::Equipment().noise_figure_db), 1)},
      {"voice", figures_of_format(phy, phy.voice)},
      {"signalling", figures_of_format(phy, phy.signalling)}};
}

}  // namespace

int profile(const ProfileArguments& arguments) {
  if (!arguments.prints_json) {
    calibration::never_measure();
  }
  const flowgraphs::Profile& found = settings::find_profile(arguments.name, arguments.overrides);
  fmt::print("{}", arguments.prints_json ? figures_of_profile(found).dump(2) + '\n'
                                         : settings::profile_toml(found));
  return exit_done;
}

}  // namespace talkaround::cli
