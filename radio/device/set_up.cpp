#include "radio/device/set_up.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

namespace talkaround::radio {
namespace {

constexpr Duration polling_interval = 10ms;

// Below this, the resampler's filter would cut into the widest profile.
constexpr double lowest_rate_hz = 0.9 * sample_rate_hz;

}  // namespace

bool contains(const Names& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

std::string listed(const Names& names) { return fmt::format("{}", fmt::join(names, ", ")); }

std::string name_of(Reference source) {
  return std::array{"internal", "external", "gpsdo"}.at(static_cast<std::size_t>(source));
}

std::string span_text(Limits limits, double unit, std::string_view unit_name) {
  return fmt::format("{:g} to {:g} {}", limits.low / unit, limits.high / unit, unit_name);
}

void require_offered(std::string_view key, const std::string& value, const Names& offered) {
  if (!contains(offered, value)) {
    throw InputError("radio.{} = \"{}\": this radio offers {}", key, value,
                     offered.empty() ? "no choice" : listed(offered));
  }
}

void require_within(std::string_view key, double value, Limits limits) {
  if (value < limits.low || value > limits.high) {
    throw InputError("radio.{} = {}: this radio offers {} to {}", key, value, limits.low,
                     limits.high);
  }
}

void require_usable_rate(double rate_hz) {
  if (rate_hz < lowest_rate_hz) {
    throw InputError(
        "the radio gives {:.0f} samples a second, too few to hold the signal; raise "
        "radio.sample_rate_hz",
        rate_hz);
  }
}

void report_rounding(const NoticeHandler& on_notice, std::string_view key, double wanted,
                     double set) {
  if (std::abs(set - wanted) > 0.01) {
    on_notice(fmt::format("the radio rounded {} from {:g} to {:g}", key, wanted, set));
  }
}

void wait_for(const RadioSettings& settings, const NoticeHandler& on_notice, std::string_view what,
              Duration limit, const std::function<bool()>& is_done) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  for (int polls = 1; !is_done(); ++polls) {
    if (settings.stop.stop_requested()) {
      throw RunError("interrupted while waiting for {}", what);
    }
    if (polls * polling_interval == 2s) {
      on_notice(fmt::format("waiting up to {:g} s for {}", to_seconds(limit), what));
    }
    if (std::chrono::steady_clock::now() > deadline) {
      throw RunError("waited {:g} s in vain for {} on \"{}\"", to_seconds(limit), what,
                     settings.args);
    }
    std::this_thread::sleep_for(polling_interval);
  }
}

std::string sensors_text(const Names& names,
                         const std::function<std::string(const std::string&)>& read) {
  Names readings;
  for (const std::string& name : names) {
    try {
      readings.push_back(fmt::format("{} = {}", name, read(name)));
    } catch (const std::exception&) {
      readings.push_back(name + " has no reading");
    }
  }
  return listed(readings);
}

}  // namespace talkaround::radio
