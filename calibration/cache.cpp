#include "calibration/cache.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <atomic>
#include <mutex>
#include <set>

#include "core/descriptor.hpp"
#include "core/digest.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "phy/waveform.hpp"

namespace talkaround::embedded {
std::string_view receiver_digest();
}

namespace talkaround::calibration {
namespace {

constexpr auto progress_interval = 5s;

std::atomic<bool> is_allowed_to_measure = true;

std::filesystem::path cache_folder() {
  const char* cache_home = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  if (cache_home != nullptr && *cache_home == '/') {
    return std::filesystem::path(cache_home) / "talkaround";
  }
  return std::filesystem::path(home != nullptr ? home : "/") / ".cache/talkaround";
}

/// An entry ends with its own digest, so one that was torn or edited is measured again.
std::string read_entry(const std::filesystem::path& file) {
  const std::string entry = std::filesystem::is_regular_file(file) ? read_text_file(file) : "";
  const std::string text = entry.substr(0, entry.rfind('\n') + 1);
  return entry == text + digest_of(text) ? text : "";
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

std::string heading_of(const phy::Profile& profile) {
  return fmt::format("waveform,{}\n", waveform_key(profile));
}

const phy::BurstFormat& format_named(const phy::Profile& profile, std::string_view kind) {
  return kind == "voice" ? profile.voice : profile.signalling;
}

Progress progress_of(const phy::Profile& profile, std::string_view what) {
  // Some things are measured in many small parts.
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::string line = fmt::format("Measuring the profile {}, once: {}\n", profile.name, what);
  if (const std::scoped_lock lock(mutex); said.insert(line).second) {
    fmt::print(stderr, "{}", line);
  }
  return [next = std::chrono::steady_clock::now() + progress_interval](double share) mutable {
    if (const auto now = std::chrono::steady_clock::now(); now >= next) {
      next = now + progress_interval;
      fmt::print(stderr, "  {:.0f}%\n", 100 * share);
    }
  };
}

std::string cached(const phy::Profile& profile, std::string_view what,
                   const std::function<std::string(const Progress&)>& measure,
                   std::string_view details) {
  const std::string heading = heading_of(profile);
  const std::filesystem::path file =
      cache_folder() /
      digest_of(fmt::format("{}{}{}{}", embedded::receiver_digest(), heading, what, details));
  if (std::string text = read_entry(file); !text.empty() || !is_allowed_to_measure) {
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

void never_measure() { is_allowed_to_measure = false; }

bool may_measure() { return is_allowed_to_measure; }

}  // namespace talkaround::calibration
