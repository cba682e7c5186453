#include "bench/radios/contender.hpp"

#include <fmt/core.h>

#include <numeric>

#include "experiment/scenario/world_settings.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench::radios {
namespace {

double saturation_dbm(const std::filesystem::path& amplifier) {
  return amplifier::Amplifier::read(amplifier).points().back().output_dbm;
}

/// A peer's scenario needs a profile too, but only to count margins from.
const flowgraphs::Profile& scenario_profile(const Contender& contender) {
  return contender.profile != nullptr ? *contender.profile : settings::find_profile("narrow");
}

}  // namespace

Contender Contender::ours(const std::string& profile_name, const std::filesystem::path& amplifier) {
  const flowgraphs::Profile& profile = settings::find_profile(profile_name);
  const double width_hz = phy::BurstSpectrum(profile.phy).occupied_bandwidth_hz();
  const char* mask = width_hz < 12.5e3 ? "fcc-d" : (width_hz < 25e3 ? "fcc-90.221" : "");
  return {profile_name, mask, amplifier, saturation_dbm(amplifier) - our_back_off_db, &profile};
}

Contender Contender::fm(bool is_wide, const std::filesystem::path& amplifier) {
  return {is_wide ? "FM 25 kHz" : "FM 12.5 kHz",
          is_wide ? "fcc-b" : "fcc-d",
          amplifier,
          saturation_dbm(amplifier),
          nullptr,
          {.fm = {.is_wide = is_wide}}};
}

Contender Contender::m17(const std::filesystem::path& amplifier) {
  return {"M17",     "fcc-d",
          amplifier, saturation_dbm(amplifier),
          nullptr,   {.mode = flowgraphs::plain::Mode::m17, .callsign = "N0CALL"}};
}

voice::Pcm Contender::at_its_level(std::span<const float> speech) const {
  const double mean_square = std::inner_product(speech.begin(), speech.end(), speech.begin(), 0.0) /
                             static_cast<double>(speech.size());
  const double gain =
      speech_dbfs ? INT16_MAX * db_to_amplitude(*speech_dbfs) / std::sqrt(mean_square) : 1;
  voice::Pcm pcm(speech.size());
  std::ranges::transform(speech, pcm.begin(), [gain](float value) {
    return static_cast<std::int16_t>(std::clamp<double>(gain * value, INT16_MIN, INT16_MAX));
  });
  return pcm;
}

// Each share is where a rhyme test finds three words in four understood. Hiss lowers the score much
// more than the words, and the slowest codec has few words to spare.
double Contender::usable_share(bool fades) const {
  if (is_fm()) {
    return fades ? 0.73 : 0.55;
  }
  return profile != nullptr && profile->codec.bit_rate_bps <= 1600 ? 0.93 : 0.87;
}

double Contender::margin_db(double path_loss_db) const {
  return power_dbm - path_loss_db -
         experiment::waveform_of(scenario_profile(*this).phy).sensitivity_dbm(noise_figure_db);
}

std::vector<std::string> Contender::overrides() const {
  std::vector<std::string> all{fmt::format("profile={}", scenario_profile(*this).phy.name),

                               "channel.speed_kmh=5", "log_signalling=false"};
  // Saturation leaves a constant envelope as it is, so a peer's amplifier only sets its power.
  if (profile != nullptr) {
    all.insert(all.end(), {"amplifier.file=" + std::filesystem::absolute(amplifier_file).string(),
                           fmt::format("amplifier.back_off_db={}", our_back_off_db),
                           "amplifier.linearise=true"});
  }
  return all;
}

}  // namespace talkaround::bench::radios
