#include "survey/written_times.hpp"

#include <fmt/chrono.h>

#include <chrono>

#include "core/error.hpp"
#include "core/names.hpp"
#include "core/written_numbers.hpp"

namespace talkaround::survey {
namespace {

constexpr double day_s = 86'400;
constexpr std::array<std::string_view, 12> month_names{"jan", "feb", "mar", "apr", "may", "jun",
                                                       "jul", "aug", "sep", "oct", "nov", "dec"};

/// A run of digits, and the character before it.
struct Field {
  std::string digits;
  char before = ' ';

  int value() const { return digits.size() > 4 ? -1 : std::stoi(digits); }
};

struct Fields {
  std::vector<Field> numbers;
  std::optional<int> named_month;
  std::optional<bool> is_afternoon;

  void add_word(std::string_view word) {
    if (const auto* month = std::ranges::find(month_names, word.substr(0, 3));
        month != month_names.end()) {
      named_month = 1 + month - month_names.begin();
    } else if (word == "am" || word == "pm") {
      is_afternoon = word == "pm";
    }
  }

  /// 20220425T141232 has no marks between its fields.
  void add_digits(const std::string& digits, char before) {
    const bool is_date = numbers.empty() && digits.size() >= 8;
    const bool is_clock = numbers.size() == 3 && digits.size() == 6;
    const std::size_t first = is_date ? 4 : 2;
    numbers.push_back({is_date || is_clock ? digits.substr(0, first) : digits, before});
    for (std::size_t at = first; (is_date || is_clock) && at < digits.size(); at += 2) {
      numbers.push_back({digits.substr(at, 2), '_'});
    }
  }
};

Fields fields_of(const std::string& text) {
  constexpr const char* digits = "0123456789";
  constexpr const char* letters = "abcdefghijklmnopqrstuvwxyz";
  Fields fields;
  for (std::size_t at = 0; at < text.size();) {
    const bool is_digit = text.find_first_of(digits, at) == at;
    const std::size_t end =
        std::clamp(text.find_first_not_of(is_digit ? digits : letters, at), at + 1, text.size());
    if (is_digit) {
      fields.add_digits(text.substr(at, end - at), at > 0 ? text[at - 1] : ' ');
    } else {
      fields.add_word(std::string_view(text).substr(at, end - at));
    }
    at = end;
  }
  return fields;
}

/// Takes the time of day and its offset out of the fields. Nothing if no clock shows that.
std::optional<double> take_clock_s(Fields& fields) {
  std::vector<Field>& numbers = fields.numbers;
  auto hour = std::ranges::adjacent_find(numbers, [](const Field& field, const Field& next) {
    return field.digits.size() <= 2 && next.before == ':';
  });
  if (const std::ptrdiff_t in_date = fields.named_month ? 2 : 3;
      std::ssize(numbers) >= in_date + 2) {
    hour = std::min(hour, numbers.begin() + in_date);
  }
  if (hour == numbers.end()) {
    return 0;
  }
  auto next = hour + 2;
  const auto take = [&](std::string_view marks) {
    const bool is_there = next != numbers.end() && marks.find(next->before) != std::string::npos;
    return is_there ? *next++ : Field{"0"};
  };
  const int hours =
      fields.is_afternoon ? hour->value() % 12 + (*fields.is_afternoon ? 12 : 0) : hour->value();
  const int minutes = hour[1].value();
  const int seconds = take(std::string(1, hour[1].before)).value();
  const double fraction_s = parse_number("0." + take(".,:").digits).value_or(0);
  const Field zone = take("+-");
  const int zone_minutes = zone.digits.size() > 2 ? zone.value() / 100 * 60 + zone.value() % 100
                                                  : zone.value() * 60 + take(":").value();
  numbers.erase(hour, next);
  if (std::min({hours, minutes, seconds}) < 0 || hours > 24 || minutes > 59 || seconds > 60) {
    return std::nullopt;
  }
  return 60 * (60 * hours + minutes + (zone.before == '-' ? zone_minutes : -zone_minutes)) +
         seconds + fraction_s;
}

std::optional<double> midnight_s(std::array<int, 3> date, bool is_swapped) {
  using namespace std::chrono;
  const int month_number = date[is_swapped ? 2 : 1];
  const int day_number = date[is_swapped ? 1 : 2];
  const year_month_day whole{year(date[0]), month(month_number), day(day_number)};
  return whole.ok() && date[0] >= 1970 && std::max(month_number, day_number) <= 31
             ? std::optional(duration<double>(sys_days(whole).time_since_epoch()).count())
             : std::nullopt;
}

bool read_date(const Fields& fields, WrittenTime& time) {
  const std::vector<Field>& numbers = fields.numbers;
  if (numbers.size() != (fields.named_month ? 2 : 3)) {
    return false;
  }
  const bool is_year_first = numbers.front().digits.size() == 4;
  int year = (is_year_first ? numbers.front() : numbers.back()).value();
  year += year >= 0 && year < 100 ? 2000 : 0;
  const std::size_t rest = is_year_first ? 1 : 0;
  if (fields.named_month) {
    time.date = {year, *fields.named_month, numbers[rest].value()};
  } else if (!is_year_first && numbers[1].before == '.') {
    // Nobody who writes points puts the month first.
    time.date = {year, numbers[1].value(), numbers[0].value()};
  } else {
    time.date = {year, numbers[rest].value(), numbers[rest + 1].value()};
    time.may_be_swapped = !is_year_first;
  }
  return midnight_s(*time.date, false) || midnight_s(*time.date, time.may_be_swapped);
}

/// Nothing if some date does not exist in that order.
std::optional<std::vector<double>> times_in_order(const std::vector<WrittenTime>& column,
                                                  DateOrder order) {
  // A spreadsheet counts days from the end of 1899. These are 1970 and 2100.
  static constexpr double first_day = 25'569;
  static constexpr double last_day = 73'051;
  const bool counts_days =
      std::ranges::all_of(column,
                          [](const WrittenTime& time) {
                            return time.number > first_day && time.number < last_day;
                          }) &&
      std::abs(column.back().number.value() - column.front().number.value()) <
          0.05 * static_cast<double>(column.size());
  std::vector<double> times_s;
  double day_start_s = 0;
  for (const auto& [number, date, may_be_swapped, clock_s] : column) {
    if (number) {
      double time_s = counts_days ? (*number - first_day) * day_s : *number;
      // Milliseconds and finer.
      while (time_s > 1e11) {
        time_s /= 1000;
      }
      times_s.push_back(time_s);
      continue;
    }
    if (date) {
      const auto start_s = midnight_s(*date, may_be_swapped && order == DateOrder::day_first);
      if (!start_s) {
        return std::nullopt;
      }
      day_start_s = *start_s;
    } else if (day_start_s + clock_s < (times_s.empty() ? 0 : times_s.back() - day_s / 2)) {
      day_start_s += day_s;
    }
    times_s.push_back(std::max(0.0, day_start_s + clock_s));
  }
  return times_s;
}

}  // namespace

WrittenTime parse_time(const std::string& text) {
  const std::optional<double> number = parse_number(text);
  // As 20220425141232, which in milliseconds would be six centuries away.
  const bool is_packed = number > 1.97e13 && number < 2.1e13;
  if (number >= 0 && !is_packed) {
    return {.number = number};
  }
  Fields fields = fields_of(lower_case(text));
  const std::size_t count = fields.numbers.size();
  const std::optional<double> clock_s = take_clock_s(fields);
  WrittenTime time{.clock_s = clock_s.value_or(0)};
  const bool is_only_clock = count > 0 && fields.numbers.empty() && !fields.named_month;
  if (!clock_s || !(is_only_clock || read_date(fields, time))) {
    throw InputError("\"{}\" is not a time, such as 2022-04-25 14:12:32 or seconds since 1970",
                     text);
  }
  return time;
}

std::vector<double> unix_times_s(const std::vector<WrittenTime>& column,
                                 std::optional<DateOrder> order, const NoticeHandler& on_warning) {
  const auto day_first =
      order == DateOrder::month_first ? std::nullopt : times_in_order(column, DateOrder::day_first);
  const auto month_first =
      order == DateOrder::day_first ? std::nullopt : times_in_order(column, DateOrder::month_first);
  if (!day_first && !month_first) {
    throw InputError("{}", order ? "some of its dates do not exist in that --date-order"
                                 : "some of its dates have the day first, and some the month");
  }
  if (!day_first || !month_first || day_first == month_first) {
    return day_first ? *day_first : month_first.value();
  }
  // A drive test is likelier to go on the next day than on the same day of the next month.
  const auto span_s = [](const std::vector<double>& times_s) {
    return std::ranges::max(times_s) - std::ranges::min(times_s);
  };
  const bool takes_day = span_s(*day_first) <= span_s(*month_first);
  on_warning(fmt::format(
      "the dates are ambiguous. They are read with the {} first, so the first is {}; if that is "
      "wrong, add --date-order {}",
      takes_day ? "day" : "month", date_text((takes_day ? day_first : month_first)->front()),
      takes_day ? "mdy" : "dmy"));
  return takes_day ? *day_first : *month_first;
}

std::string date_text(double time_unix_s) {
  return fmt::format("{:%Y-%m-%d %H:%M} UTC", fmt::gmtime(static_cast<std::time_t>(time_unix_s)));
}

}  // namespace talkaround::survey
