#include "experiment/measure/mask.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "settings/table_reader.hpp"

namespace talkaround::embedded {
std::string_view mask_files(std::string_view name);
}

namespace talkaround::experiment {
namespace {

constexpr int mask_format = 1;
constexpr settings::Range offset_range_hz{0, 10e6};
constexpr settings::Range power_range_dbm{-200, 100};
constexpr double deepest_db = 200;

std::optional<double> optional_number(settings::TableReader& table, std::string_view key,
                                      settings::Range range) {
  return table.has(key) ? std::optional(table.number(key, range)) : std::nullopt;
}

void read_limit(settings::TableReader& table, double power_dbm, Mask& mask) {
  Mask::Limit limit{};
  limit.is_logarithmic = table.one_of("slope", {"linear", "log"}, 0) == 1;
  limit.from_hz = table.number("from_hz", {limit.is_logarithmic ? 1.0 : 0.0, offset_range_hz.high});
  limit.to_hz = table.number("to_hz", {limit.from_hz, offset_range_hz.high}, limit.from_hz);
  const std::optional<double> floor_dbm = optional_number(table, "floor_dbm", power_range_dbm);
  limit.floor_dbc = floor_dbm ? *floor_dbm - power_dbm : -deepest_db;
  limit.from_dbc = -table.number("down_db", {0, deepest_db},
                                 floor_dbm ? std::optional(deepest_db) : std::nullopt);
  limit.to_dbc = -table.number("to_down_db", {0, deepest_db}, -limit.from_dbc);
  if (power_dbm > table.number("above_dbm", power_range_dbm, power_range_dbm.low)) {
    mask.limits.push_back(limit);
  }
}

settings::Setting mask_settings(const std::string& name) {
  if (const std::string_view text = embedded::mask_files("masks/" + lower_case(name) + ".toml");
      !text.empty()) {
    return settings::parse_settings(text, name);
  }
  if (std::error_code ignored; !std::filesystem::exists(name, ignored)) {
    throw InputError("there is no mask \"{}\", only {}, or a file's name", name,
                     fmt::join(built_in_mask_names, ", "));
  }
  return settings::read_settings(name);
}

}  // namespace

double Mask::Limit::allowed_dbc(double offset_hz) const {
  double share = 0;
  if (to_hz > from_hz) {
    share = is_logarithmic ? std::log(offset_hz / from_hz) / std::log(to_hz / from_hz)
                           : (offset_hz - from_hz) / (to_hz - from_hz);
  }
  return std::max(std::lerp(from_dbc, to_dbc, share), floor_dbc);
}

double Mask::furthest_hz() const {
  return std::ranges::max(limits, {}, &Limit::to_hz).to_hz + bandwidth_hz / 2;
}

Mask find_mask(const std::string& name, double power_dbm) {
  Mask mask;
  nlohmann::json record;
  settings::TableReader::read_file(
      mask_settings(name), mask_format, record, [&](settings::TableReader& file) {
        mask.title = file.text("title", name);
        mask.spacing_hz = optional_number(file, "spacing_hz", {1e3, offset_range_hz.high});
        mask.bandwidth_hz = file.number("bandwidth_hz", {30, 1e6});
        mask.holds_peaks = file.one_of("detector", {"mean", "peak"}, 0) == 1;
        mask.most_occupied_hz = optional_number(file, "most_occupied_hz", offset_range_hz);
        file.each_table("limit",
                        [&](settings::TableReader& table) { read_limit(table, power_dbm, mask); });
        if (mask.limits.empty()) {
          file.fail("limit", fmt::format("the mask has none for {:g} dBm", power_dbm));
        }
      });
  return mask;
}

}  // namespace talkaround::experiment
