#include "calibration/store.hpp"

#include <fmt/core.h>

#include "calibration/measuring.hpp"

namespace talkaround::embedded {
std::string_view measured_waveforms();
}  // namespace talkaround::embedded

namespace talkaround::calibration {
namespace {

constexpr std::string_view sensitivity_label = "sensitivity,";
// With full effort, such a waveform would take half an hour.
constexpr int long_burst_samples = 6000;

/// Empty if it is none of the built-in profiles'.
std::string_view compiled_in(const phy::Profile& profile) {
  const std::string_view all = embedded::measured_waveforms();
  const std::size_t start = std::min(all.find(heading_of(profile)), all.size());
  return all.substr(start, all.find("waveform,", start + 1) - start);
}

std::string sensitivity_line(const phy::Profile& profile, const Progress& on_progress) {
  return fmt::format("{}{}\n", sensitivity_label, measure_sensitivity_db(profile, on_progress));
}

/// The less, the longer its bursts, so that both formats take a minute or two on two cores.
double first_use_effort(const phy::Profile& profile) {
  return std::clamp(1200.0 / profile.burst_samples(profile.longer_format()), 0.1, 0.4);
}

}  // namespace

double sensitivity_db_of(const phy::Profile& profile) {
  const std::string_view own = compiled_in(profile);
  const std::string text =
      !own.empty() ? std::string(own.substr(0, own.find("\nvoice,")))
                   : cached(profile, "the sensitivity", std::bind_front(sensitivity_line, profile));
  return text.empty()
             ? 0
             : std::stod(text.substr(text.find(sensitivity_label) + sensitivity_label.size()));
}

air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind) {
  if (const std::string_view own = compiled_in(profile); !own.empty()) {
    return air::ReceiverCurves::parse(own, kind);
  }
  const auto measure = [&](const Progress& on_progress) {
    return measure_curves(profile, format_named(profile, kind), first_use_effort(profile),
                          on_progress)
        .csv(kind);
  };
  return air::ReceiverCurves::parse(cached(profile, fmt::format("the {} curves", kind), measure),
                                    kind);
}

air::ReceiverCurves curves_of(const phy::Profile& profile, std::string_view kind,
                              const air::ChannelSettings& channel) {
  const auto measure = [&](const Progress& on_progress) {
    air::ReceiverCurves curves = curves_of(profile, kind);
    measure_echoes(profile, format_named(profile, kind), channel, curves, on_progress);
    return curves.csv(kind);
  };
  return air::ReceiverCurves::parse(
      cached(profile, fmt::format("the {} curves under taps ({})", kind, channel.taps_key()),
             measure),
      kind);
}

std::string measure_for_compiling_in(const phy::Profile& profile) {
  std::string text =
      heading_of(profile) + fmt::format("{}{}\n", sensitivity_label, profile.sensitivity_db);
  const double effort =
      profile.burst_samples(profile.voice) < long_burst_samples ? 1 : first_use_effort(profile);
  for (const auto& [kind, format] : profile.formats()) {
    text += measure_curves(profile, format, effort,
                           progress_of(profile, fmt::format("the {} curves", kind)))
                .csv(kind);
  }
  return text;
}

}  // namespace talkaround::calibration
