#include <fmt/format.h>

#include <thread>

#include "cli/live_arguments.hpp"
#include "core/files.hpp"
#include "live/live_survey.hpp"
#include "pages/report_page.hpp"
#include "survey/survey_file.hpp"
#include "survey/survey_report.hpp"
#include "web/service.hpp"

namespace talkaround::cli {
namespace {

live::LiveSurveySettings settings_of(const SurveyArguments& arguments) {
  using flowgraphs::survey_role_names;
  const auto* role =
      std::ranges::find(survey_role_names, arguments.role, &Named<flowgraphs::SurveyRole>::name);
  live::LiveSurveySettings settings{
      {role->value, arguments.interval_ms}, arguments.out, arguments.gpsd};
  for (const int peer : arguments.peers) {
    settings.survey.expected_peers.push_back(static_cast<NodeId>(peer));
  }
  settings.fixed_position = fixed_position_of(arguments.position_deg);
  return settings;
}

std::string listed(const std::map<int, std::optional<double>>& by_percent,
                   std::string_view otherwise) {
  std::vector<std::string> parts;
  parts.reserve(by_percent.size());
  for (const auto& [percent, db] : by_percent) {
    parts.push_back(
        fmt::format("{}%: {}", percent, db ? fmt::format("{:.1f} dB", *db) : otherwise));
  }
  return fmt::format("{}", fmt::join(parts, "   "));
}

void print_link(const survey::LinkSummary& link) {
  const auto missed = [](int count, int total) {
    return fmt::format("{} of {} missed ({:.1f}%)", count, total, 100.0 * count / total);
  };
  const std::optional<survey::PathLossFit>& fit = link.path_loss;
  std::vector<std::vector<std::string>> rows{
      {"beacons", missed(link.missed, link.beacons)},
      {"margin percentiles", listed(link.percentiles_db, "missed")},
      {"fade margin for", listed(link.fade_margins_db, "unknown, too many missed")},
      {"path loss",
       fit ? fmt::format("exponent {:.2f}, {:.1f} dB of margin at 100 m, deviation {:.1f} dB",
                         fit->exponent, fit->margin_at_100_m_db, fit->deviation_db)
           : "no fit: it needs both positions, and distances a factor of two apart"}};
  if (link.clipped > 0) {
    rows.push_back({"clipped", fmt::format("{} beacons overloaded the receiver, and their margins "
                                           "are not to be trusted; lower the gain",
                                           link.clipped)});
  }
  if (link.reverse_reports > 0) {
    rows.push_back(
        {"other direction",
         fmt::format("{}, median {}", missed(link.reverse_missed, link.reverse_reports),
                     link.reverse_median_db ? fmt::format("{:.1f} dB", *link.reverse_median_db)
                                            : "missed")});
  }
  fmt::print("#{} heard by #{}\n{}", link.peer, link.node, format_table(rows, "<<", "  "));
}

// In a run's folder, report.html is the run's own.
std::filesystem::path usual_page_of(std::filesystem::path survey) {
  std::filesystem::path page = survey.parent_path() / "report.html";
  return std::filesystem::exists(page) && !pages::is_survey_page(page)
             ? survey.replace_extension(".html")
             : page;
}

// Unless a page was asked for, the summary matters more than that one could be written.
void write_page(const SurveyReportArguments& arguments,
                std::span<const survey::SurveyRow> rows) try {
  const std::filesystem::path page =
      arguments.page.empty() ? usual_page_of(arguments.file) : arguments.page;
  if (!arguments.overwrites && !pages::is_survey_page(page)) {
    refuse_to_overwrite(page);
  }
  pages::write_survey_page(page, arguments.file.filename(), rows);
  print_notice(fmt::format("wrote {}", page.string()));
} catch (const Error& error) {
  if (!arguments.page.empty()) {
    throw;
  }
  print_warning(fmt::format("no page was written; name one with --html. {}", error.what()));
}

}  // namespace

int survey(const SurveyArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  live::LiveSurveySettings settings = settings_of(arguments);
  settings::RadioFile file = load_radio_file(arguments.radio);
  if (settings.survey.role == flowgraphs::SurveyRole::listen) {
    file.radio.may_transmit = false;
  } else {
    file.require_transmitter();
  }
  live::Tap tap;
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(file, tap, false), *arguments.serves_at, print_notice);
    settings.tap = &tap;
  }
  StatusLine status;
  live::LiveSurvey live(file, settings,
                        [&](const std::string& notice) { status.interrupt(notice); });
  print_notice(fmt::format("surveying into {}; Ctrl-C stops", arguments.out.string()));
  while (!stop.stop_requested() && live.service() &&
         to_seconds(live.elapsed()) < arguments.duration_s.value_or(INFINITY)) {
    if (status.is_due()) {
      status.show(fmt::format("{}", fmt::join(live.status_lines(), "\n")));
    }
    std::this_thread::sleep_for(live::service_interval);
  }
  status.clear();
  live.finish();
  print_last_words(fmt::format("{}\n", fmt::join(live.status_lines(), "\n")));
  return exit_done;
}

int survey_report(const SurveyReportArguments& arguments) {
  const std::vector<survey::SurveyRow> rows = survey::read_survey(arguments.file, print_warning);
  if (!arguments.geojson.empty()) {
    if (std::ranges::none_of(rows, [](const auto& row) { return row.position.has_value(); })) {
      throw InputError("{} has no positions to put on a map", arguments.file.string());
    }
    if (!arguments.overwrites) {
      refuse_to_overwrite(arguments.geojson);
    }
    OutputFile map(arguments.geojson);
    map.write(survey::survey_geojson(rows));
    map.flush();
  }
  write_page(arguments, rows);
  const std::vector<survey::LinkSummary> links = survey::summarise(rows);
  if (arguments.prints_json) {
    fmt::print("{}", survey::summaries_json(links));
  } else {
    std::ranges::for_each(links, print_link);
  }
  return exit_done;
}

}  // namespace talkaround::cli
