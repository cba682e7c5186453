#pragma once

#include <map>
#include <string>
#include <vector>

namespace talkaround::survey {

/// Which of a drive test's columns hold what, by their names in lower case. Empty where none does.
struct DriveColumns {
  std::string latitude;
  std::string longitude;
  std::string level;
  std::string margin;
  std::string time;
  std::string date;

  /// As the options that would choose the same.
  std::string text() const;
};

/// `given` has their names by ours. Throws an InputError that says which to give.
DriveColumns choose_columns(const std::vector<std::string>& names,
                            const std::map<std::string, std::string>& given);

/// Whether these could be the names in a drive test's header.
bool names_a_position(const std::vector<std::string>& names,
                      const std::map<std::string, std::string>& given);

}  // namespace talkaround::survey
