#include "calibration/store.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <atomic>

#include "calibration/measuring.hpp"
#include "core/descriptor.hpp"
#include "core/digest.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "phy/waveform.hpp"

namespace talkaround::embedded {
std::string_view measured_waveforms();
std::string_view receiver_digest();
}  // namespace talkaround::embedded

namespace talkaround::calibration {
namespace {

constexpr std::string_view sensitivity_label = "sensitivity,";
// With full effort, such a waveform would take half an hour.
constexpr int long_burst_samples = 6000;
constexpr auto progress_interval = 5s;

std::atomic<bool> may_measure = true;

std::string heading_of(const phy::Profile& profile) {
  return fmt::format("waveform,{}\n", waveform_key(profile));
}

/// Empty if it is none of the built-in profiles'.
std::string_view compiled_in(const phy::Profile& profile) {
  const std::string_view all = embedded::measured_waveforms();
  const std::size_t start = std::min(all.find(heading_of(profile)), all.size());
  return all.substr(start, all.find("waveform,", start + 1) - start);
}

std::filesystem::path cache_folder() {
  const char* cache_home = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  if (cache_home != nullptr && *cache_home == '/') {
    return std::filesystem::path(cache_home) / "talkaround";
  }
  return std::filesystem::path(home != nullptr ? home : "/") / ".cache/talkaround";
}

Progress progress_of(const phy::Profile& profile, std::string_view what) {
  fmt::print(stderr, "Measuring {} of the profile {}, once\n", what, profile.name);
  return [next = std::chrono::steady_clock::now() + progress_interval](double share) mutable {
    if (const auto now = std::chrono::steady_clock::now(); now >= next) {
      next = now + progress_interval;
      fmt::print(stderr, "  {:.0f}%\n", 100 * share);
    }
  };
}

/// An entry ends with its own digest, so one that was torn or edited is measured again.
std::string read_entry(const std::filesystem::path& file) {
  const std::string entry = std::filesystem::is_regular_file(file) ? read_text_file(file) : "";
  const std::string text = entry.substr(0, entry.rfind('\n') + 1);
  return entry == text + digest_of(text) ? text : "";
}

/// Of several programs that need one entry, as a sweep's jobs do, one measures and the others wait.
std::string cached(const phy::Profile& profile, std::string_view what,
                   const std::function<std::string(const Progress&)>& measure) {
  const std::string heading = heading_of(profile);
  const std::filesystem::path file =
      cache_folder() / digest_of(fmt::format("{}{}{}", embedded::receiver_digest(), heading, what));
  if (std::string text = read_entry(file); !text.empty() || !may_measure) {
    return text;
  }
  std::error_code failure;
  std::filesystem::create_directories(file.parent_path(), failure);
  const Descriptor lock(
      ::open((file.string() + ".lock").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0666));
  flock(lock.number(), LOCK_EX);
  std::string text = read_entry(file);
  if (text.empty()) {
    text = heading + measure(progress_of(profile, what));
    try {
      replace_file(file, text + digest_of(text));
    } catch (const Error& error) {
      fmt::print(stderr, "talkaround: warning: it will be measured again next time: {}\n",
                 error.what());
    }
  }
  return text;
}

std::string sensitivity_line(const phy::Profile& profile, const Progress& on_progress) {
  return fmt::format("{}{}\n", sensitivity_label, measure_sensitivity_db(profile, on_progress));
}

const phy::BurstFormat& format_named(const phy::Profile& profile, std::string_view kind) {
  return kind == "voice" ? profile.voice : profile.signalling;
}

/// The less, the longer its bursts, so that both formats take a minute or two on two cores.
double first_use_effort(const phy::Profile& profile) {
  return std::clamp(1200.0 / profile.burst_samples(profile.longer_format()), 0.1, 0.4);
}

}  // namespace

std::string waveform_key(const phy::Profile& profile) {
  const phy::Pulse& pulse = profile.pulse;
  std::string key = fmt::format("{} {} {}x{}", name_in(phy::pulse_shape_names, pulse.shape),
                                pulse.roll_off, pulse.samples_per_symbol, pulse.half_span_symbols);
  for (const auto& [kind, format] : profile.formats()) {
    key +=
        fmt::format("; {} {} bytes in {} {} bits and {} symbols at {}", kind, format.payload_bytes,
                    format.coded_bits, name_in(phy::modulation_names, format.modulation),
                    format.symbols(), format.pilot_spacing_symbols);
  }
  return profile.foreign ? key + "; " + profile.foreign->digest() : key;
}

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

void never_measure() { may_measure = false; }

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
