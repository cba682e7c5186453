#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/csv_table.hpp"

namespace talkaround::survey {

/// Which of a drive test's columns hold what, by their names in lower case. Empty where none does.
struct DriveColumns {
  std::string latitude;
  std::string longitude;
  std::string level;
  std::string margin;
  std::string time;
  std::string date;
  std::string sequence;

  /// As the options that would choose the same.
  std::string text() const;
};

/// `given` has their names by ours. Throws an InputError that says which to give.
DriveColumns choose_columns(const std::vector<std::string>& names,
                            const std::map<std::string, std::string>& given);

/// The same for a track, which has no levels.
DriveColumns track_columns(const std::vector<std::string>& names);

/// Whether these could be the names in a drive test's header.
bool names_a_position(const std::vector<std::string>& names,
                      const std::map<std::string, std::string>& given,
                      std::size_t least_columns = 3);

/// As "gateway", "gwaddr" or "Cell ID".
bool names_a_station(const std::string& name);
bool names_a_payload(const std::string& name);
/// Unless it has another job, or holds times or names.
bool may_hold_a_count(const std::string& name, const DriveColumns& columns);

/// The present row's date and time together. Empty if it has neither, as in "??:??:??".
std::string time_text(const CsvTable& table, const DriveColumns& columns);

}  // namespace talkaround::survey
