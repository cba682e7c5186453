#include "experiment/run/air_log.hpp"

#include <utility>

#include "core/units.hpp"

namespace talkaround::experiment {

void AirLog::write(double time_s, std::size_t site, std::string_view kind,
                   std::initializer_list<Field> fields) {
  observe::Event event;
  event.time_s = rounded(time_s, 6);
  event.node = names_[site];
  event.kind = kind;
  for (const auto& [key, value] : fields) {
    event.add(key, value);
  }
  on_event_(std::move(event));
}

void AirLog::write_tunings() {
  for (const auto& [when, offset_hz] : std::exchange(unwritten_tunings_, {})) {
    write(when.first, when.second, "antenna-tuned", {{"offset_hz", offset_hz}});
  }
}

void AirLog::handle_emission(double time_s, std::size_t site, const air::Emission& emission) {
  write_tunings();
  write(time_s, site, "on-air",
        {{"from_s", rounded(emission.from_s, 6)},
         {"until_s", rounded(emission.until_s, 6)},
         {"level_db", rounded(emission.level_db, 1)}});
}

void AirLog::handle_tuning(double time_s, std::size_t site, std::int64_t offset_hz) {
  if (std::exchange(offsets_hz_[site], offset_hz) != offset_hz) {
    unwritten_tunings_[{time_s, site}] = offset_hz;
  }
}

void AirLog::handle_move(double time_s, std::size_t site, Position position) {
  write_tunings();
  write(time_s, site, "moved", {{"position_m", observe::Event::List{position.x_m, position.y_m}}});
}

}  // namespace talkaround::experiment
