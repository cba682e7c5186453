#pragma once

#include <filesystem>
#include <optional>

#include "bench/figures.hpp"
#include "flowgraphs/plain_settings.hpp"

/// Talkaround beside FM and M17, on equal equipment. docs/comparison.md has the method.
namespace talkaround::bench::radios {

inline constexpr double noise_figure_db = 8;
/// The least that linearising reaches. The peers' envelopes are constant, so they need none.
inline constexpr double our_back_off_db = 2.1;

/// One kind of radio, with its settings.
struct Contender {
  std::string name;
  /// The emission mask of its channel. Empty if it fits no land-mobile channel.
  std::string mask;
  std::filesystem::path amplifier_file;
  /// While it sends.
  double power_dbm;
  /// Null for a peer, which has the members below instead.
  const flowgraphs::Profile* profile = nullptr;
  flowgraphs::plain::Settings plain;
  /// The mean level that speech is brought to, which sets FM's deviation. None leaves it as it is.
  std::optional<double> speech_dbfs;

  static Contender ours(const std::string& profile_name, const std::filesystem::path& amplifier);
  static Contender fm(bool is_wide, const std::filesystem::path& amplifier);
  static Contender m17(const std::filesystem::path& amplifier);

  bool is_fm() const { return profile == nullptr && plain.mode == flowgraphs::plain::Mode::fm; }

  voice::Pcm at_its_level(std::span<const float> speech) const;

  /// Speech is usable while it keeps this share of its score on a strong link.
  double usable_share(bool fades) const;

  /// The margin that a scenario must give a link with this loss.
  double margin_db(double path_loss_db) const;
  /// What a scenario must set for such radios.
  std::vector<std::string> overrides() const;
};

inline const char* fading_setting(bool fades) {
  return fades ? "channel.fading=rayleigh" : "channel.fading=none";
}

}  // namespace talkaround::bench::radios
