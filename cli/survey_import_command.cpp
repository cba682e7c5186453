#include <boost/algorithm/string/trim.hpp>

#include "cli/survey_analyses.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/written_numbers.hpp"
#include "survey/drive_test.hpp"
#include "survey/survey_log.hpp"

namespace talkaround::cli {
namespace {

std::optional<double> level_of(std::string_view option, const std::optional<std::string>& text) {
  const std::optional<double> level = text ? parse_level(*text) : std::nullopt;
  if (text && !level) {
    throw InputError("{} {}: must be a level, such as -110", option, *text);
  }
  return level;
}

survey::ImportSettings settings_of(const SurveyImportArguments& arguments) {
  survey::ImportSettings settings{.site = point_of("--site", arguments.site_deg),
                                  .sensitivity = level_of("--sensitivity", arguments.sensitivity),
                                  .noise_floor = level_of("--noise-floor", arguments.noise_floor)};
  for (const std::string& column : arguments.columns) {
    const std::size_t sign = column.find('=');
    if (sign == std::string::npos || sign + 1 == column.size()) {
      throw InputError("--column {}: must be NAME=THEIRS, such as level=rssi", column);
    }
    if (!settings.columns.emplace(lower_case(column.substr(0, sign)), column.substr(sign + 1))
             .second) {
      throw InputError("--column {}: that name has a column already", column);
    }
  }
  for (const std::string& wanted : arguments.wanted) {
    const std::size_t sign = wanted.find('=');
    if (sign == std::string::npos) {
      throw InputError("--where {}: must be COLUMN=VALUE, such as gateway=north", wanted);
    }
    settings.wanted.emplace(lower_case(boost::trim_copy(wanted.substr(0, sign))),
                            boost::trim_copy(wanted.substr(sign + 1)));
  }
  settings.interval_s = arguments.interval_s;
  settings.is_complete = arguments.is_complete;
  if (!arguments.date_order.empty()) {
    settings.date_order = arguments.date_order == "dmy" ? survey::DateOrder::day_first
                                                        : survey::DateOrder::month_first;
  }
  return settings;
}

}  // namespace

int survey_import(const SurveyImportArguments& arguments) {
  const survey::Conditions conditions{.frequency_hz = frequency_hz_of(arguments.frequency),
                                      .source = survey::Source::imported};
  refuse_to_write_over_input(arguments.out, arguments.file);
  if (!arguments.overwrites) {
    refuse_to_overwrite(arguments.out);
  }
  const std::vector<survey::SurveyRow> rows =
      survey::read_drive_test(arguments.file, settings_of(arguments), print_notice, print_warning);
  if (arguments.out.has_parent_path()) {
    make_folder(arguments.out.parent_path());
  }
  replace_file(arguments.out, survey::survey_csv(conditions, rows));
  print_notice(fmt::format("wrote {} rows to {}", rows.size(), arguments.out.string()));
  return exit_done;
}

}  // namespace talkaround::cli
