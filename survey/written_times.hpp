#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/notices.hpp"

namespace talkaround::survey {

enum class DateOrder { day_first, month_first };

/// One cell's time, as far as that cell alone tells.
struct WrittenTime {
  /// Of a bare number, whose unit the whole column shows.
  std::optional<double> number;
  /// The year, and then the month and the day. With `may_be_swapped` those two are as written.
  std::optional<std::array<int, 3>> date;
  bool may_be_swapped = false;
  /// Since midnight, in UTC if the cell has an offset.
  double clock_s = 0;
};

/// Throws an InputError if the text is no time.
WrittenTime parse_time(const std::string& text);

/// Seconds since 1970, or since some start if there are no dates. Warns if it has to guess the
/// order.
std::vector<double> unix_times_s(const std::vector<WrittenTime>& column,
                                 std::optional<DateOrder> order, const NoticeHandler& on_warning);

/// As 2022-04-25 14:12 UTC.
std::string date_text(double time_unix_s);

}  // namespace talkaround::survey
