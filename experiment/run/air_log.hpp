#pragma once

#include <map>

#include "air/witness.hpp"
#include "core/geo.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

/// Tells what only the air knows, as lines of events.jsonl.
class AirLog : public air::Witness {
 public:
  AirLog(const std::vector<std::string>& names, observe::EventHandler on_event)
      : names_(names), on_event_(std::move(on_event)), offsets_hz_(names.size()) {}

  void handle_emission(double time_s, std::size_t site, const air::Emission& emission) override;
  void handle_tuning(double time_s, std::size_t site, std::int64_t offset_hz) override;
  void handle_move(double time_s, std::size_t site, Position position);

  /// Once no more can come for their time.
  void write_tunings();

 private:
  using Field = std::pair<std::string_view, observe::Event::Value>;

  void write(double time_s, std::size_t site, std::string_view kind,
             std::initializer_list<Field> fields);

  const std::vector<std::string>& names_;
  observe::EventHandler on_event_;
  std::vector<std::int64_t> offsets_hz_;
  /// Radios tune in any order within one step, so these wait to be written in the order of the
  /// sites.
  std::map<std::pair<double, std::size_t>, std::int64_t> unwritten_tunings_;
};

}  // namespace talkaround::experiment
