#include <fmt/format.h>

#include "cli/survey_analyses.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "pages/survey_page.hpp"

namespace talkaround::cli {
namespace {

std::string listed(const std::map<int, std::optional<double>>& by_percent,
                   std::string_view otherwise, const std::map<int, bool>& bounds = {}) {
  std::vector<std::string> parts;
  parts.reserve(by_percent.size());
  for (const auto& [percent, db] : by_percent) {
    const bool is_bound = bounds.contains(percent) && bounds.at(percent);
    parts.push_back(
        fmt::format("{}%: {}", percent, db ? phy::margin_text(*db, is_bound) + " dB" : otherwise));
  }
  return fmt::format("{}", fmt::join(parts, "   "));
}

std::string missed_text(int count, int total) {
  return fmt::format("{} of {} missed ({:.1f}%)", count, total, 100.0 * count / total);
}

std::string other_direction_text(const survey::LinkSummary& link, const std::string& peer) {
  if (link.reverse_unknown() == 0) {
    return fmt::format(
        "{}, median {}", missed_text(link.reverse_missed, link.beacons),
        link.reverse_median_db
            ? phy::margin_text(*link.reverse_median_db, link.reverse_median_is_bound) + " dB"
            : "missed");
  }
  const auto [least, most] = link.reverse_missed_percents();
  const std::string how_far =
      link.reverse_reports == 0
          ? ""
          : fmt::format(" for {} of {} beacons, so between {:.1f} and {:.1f}% were lost",
                        link.reverse_unknown(), link.beacons, least, most);
  return fmt::format("unknown{}; add the file of {}", how_far, peer);
}

std::vector<std::vector<std::string>> figures_of(const survey::LinkSummary& link) {
  if (link.lacks_losses) {
    return {{"beacons", fmt::format("{} heard; how many were missed is unknown", link.beacons)},
            {"range", "none: " + link.no_range}};
  }
  const std::optional<survey::PathLossFit>& fit = link.path_loss;
  std::vector<std::vector<std::string>> rows{
      {"beacons", missed_text(link.missed, link.beacons)},
      {"margin percentiles", listed(link.percentiles_db, "missed", link.percentile_is_bound)},
      {"fade margin for", listed(link.fade_margins_db, link.percentile_is_bound.at(50) && !fit
                                                           ? "unknown, too strong"
                                                           : "unknown, too many missed")},
      {"path loss",
       fit ? fmt::format("exponent {:.2f}, {:.1f} dB of margin at 100 m, deviation {:.1f} dB",
                         fit->exponent, fit->margin_at_100_m_db, fit->deviation_db)
           : "no fit: " + link.no_range}};
  if (fit) {
    rows.push_back({"range for", ranges_text(link.ranges_m, link.furthest_m)});
  }
  return rows;
}

void print_link(const survey::JoinedSurvey& survey, const survey::LinkSummary& link,
                bool shows_other_direction) {
  std::vector<std::vector<std::string>> rows = figures_of(link);
  if (link.clipped > 0) {
    rows.push_back({"clipped", fmt::format("{} beacons overloaded the receiver, and their margins "
                                           "are lower bounds; lower the gain",
                                           link.clipped)});
  }
  if (shows_other_direction) {
    rows.push_back({"other direction", other_direction_text(link, survey.name_of(link.peer))});
  }
  fmt::print("{} heard by {}\n{}", survey.name_of(link.peer), survey.name_of(link.node),
             format_table(rows, "<<", "  "));
}

void print_report(const survey::JoinedSurvey& survey, std::span<const survey::LinkSummary> links) {
  for (const survey::LinkSummary& link : links) {
    print_link(survey, link,
               survey::other_direction(link, links) == nullptr &&
                   survey.conditions.source != survey::Source::imported);
  }
  for (const std::string& note : survey::notes_on_ends(survey)) {
    fmt::print("{}\n", note);
  }
  fmt::print("{}\n", survey::description_of(survey.conditions, survey.dates()));
}

/// The first name that is this survey's already, or else the first that is free.
std::filesystem::path usual_page_of(const survey::JoinedSurvey& survey) {
  const std::filesystem::path& file = survey.files.front().path;
  const std::string stem = file.stem().string();
  std::vector pages{file.parent_path() / "report.html", file.parent_path() / (stem + ".html")};
  while (std::filesystem::exists(pages.back())) {
    pages.push_back(file.parent_path() / fmt::format("{}-{}.html", stem, pages.size()));
  }
  const auto own = std::ranges::find_if(
      pages, [&](const auto& page) { return pages::is_page_of(page, survey); });
  return own != pages.end() ? *own : *std::ranges::find_if(pages, [](const auto& page) {
    return !std::filesystem::exists(page);
  });
}

// Unless a page was asked for, the summary matters more than that one could be written.
void write_page(const SurveyReportArguments& arguments, const survey::JoinedSurvey& survey,
                std::span<const survey::LinkSummary> links) try {
  const std::filesystem::path page =
      arguments.page.empty() ? usual_page_of(survey) : arguments.page;
  if (!arguments.overwrites && !pages::is_page_of(page, survey)) {
    refuse_to_overwrite(page);
  }
  pages::write_survey_page(page, survey, links);
  const bool has_given_way = arguments.page.empty() && page.filename() != "report.html" &&
                             std::filesystem::exists(page.parent_path() / "report.html");
  print_notice(fmt::format("wrote {}{}", page.string(),
                           has_given_way ? ", as report.html is of something else" : ""));
} catch (const Error& error) {
  if (!arguments.page.empty()) {
    throw;
  }
  print_warning(fmt::format("no page was written; name one with --html. {}", error.what()));
}

void write_geojson(const SurveyReportArguments& arguments,
                   std::span<const survey::SurveyRow> rows) {
  if (std::ranges::none_of(rows, [](const auto& row) { return row.position.has_value(); })) {
    throw InputError("{} has no positions to put on a map", arguments.files.front().string());
  }
  if (!arguments.overwrites) {
    refuse_to_overwrite(arguments.geojson);
  }
  OutputFile map(arguments.geojson);
  map.write(survey::survey_geojson(rows));
  map.flush();
}

}  // namespace

int survey_report(const SurveyReportArguments& arguments) {
  for (const std::filesystem::path& file : arguments.files) {
    refuse_to_write_over_input(arguments.geojson, file);
    refuse_to_write_over_input(arguments.page, file);
  }
  const survey::JoinedSurvey survey = survey::join_surveys(arguments.files, print_warning);
  const std::vector<survey::SurveyRow> rows = survey.rows();
  if (!arguments.geojson.empty()) {
    write_geojson(arguments, rows);
  }
  const std::vector<survey::LinkSummary> links = survey::summarise(survey);
  for (const std::string& line : survey.left_out_lines()) {
    print_warning(line);
  }
  write_page(arguments, survey, links);
  if (arguments.prints_json) {
    fmt::print("{}", survey::summaries_json(survey, links));
  } else {
    print_report(survey, links);
  }
  return exit_done;
}

}  // namespace talkaround::cli
