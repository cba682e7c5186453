#pragma once

#include "air/hub.hpp"
#include "core/files.hpp"

namespace talkaround::experiment {

/// Writes what only the air knows, as lines of events.jsonl.
class AirLog : public air::Witness {
 public:
  AirLog(const std::filesystem::path& file, const std::vector<std::string>& names);

  void handle_emission(double time_s, std::size_t site, const air::Emission& emission) override;
  void handle_tuning(double time_s, std::size_t site, std::int64_t offset_hz) override;
  void handle_move(double time_s, std::size_t site, Position position);

  void finish();

 private:
  void write(double time_s, std::size_t site, std::string_view event, const std::string& fields);
  void write_tunings();

  OutputFile file_;
  /// As JSON.
  std::vector<std::string> quoted_names_;
  std::vector<std::int64_t> offsets_hz_;
  /// Radios tune in any order within one step, so these wait to be written in the order of the
  /// sites.
  std::map<std::pair<double, std::size_t>, std::int64_t> unwritten_tunings_;
};

}  // namespace talkaround::experiment
