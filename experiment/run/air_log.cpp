#include "experiment/run/air_log.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace talkaround::experiment {

AirLog::AirLog(const std::filesystem::path& file, const std::vector<std::string>& names)
    : file_(file), offsets_hz_(names.size()) {
  for (const std::string& name : names) {
    quoted_names_.push_back(
        nlohmann::json(name).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  }
}

void AirLog::write(double time_s, std::size_t site, std::string_view event,
                   const std::string& fields) {
  file_.write(fmt::format(R"({{"t_s":{:.6f},"node":{},"event":"{}",{}}})"
                          "\n",
                          time_s, quoted_names_[site], event, fields));
}

void AirLog::write_tunings() {
  for (const auto& [when, offset_hz] : std::exchange(unwritten_tunings_, {})) {
    write(when.first, when.second, "antenna-tuned", fmt::format(R"("offset_hz":{})", offset_hz));
  }
}

void AirLog::handle_emission(double time_s, std::size_t site, const air::Emission& emission) {
  write_tunings();
  write(time_s, site, "on-air",
        fmt::format(R"("from_s":{:.6f},"until_s":{:.6f},"level_db":{:.1f})", emission.from_s,
                    emission.until_s, emission.level_db));
}

void AirLog::handle_tuning(double time_s, std::size_t site, std::int64_t offset_hz) {
  if (std::exchange(offsets_hz_[site], offset_hz) != offset_hz) {
    unwritten_tunings_[{time_s, site}] = offset_hz;
  }
}

void AirLog::handle_move(double time_s, std::size_t site, Position position) {
  write_tunings();
  write(time_s, site, "moved", fmt::format(R"("position_m":[{},{}])", position.x_m, position.y_m));
}

void AirLog::finish() {
  write_tunings();
  file_.flush();
}

}  // namespace talkaround::experiment
