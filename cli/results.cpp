#include "cli/results.hpp"

#include <nlohmann/json.hpp>

#include "cli/report_table.hpp"
#include "cli/terminal.hpp"
#include "experiment/report/minutes.hpp"
#include "experiment/report/report_json.hpp"
#include "experiment/report/summary.hpp"
#include "pages/report_page.hpp"

namespace talkaround::cli {
namespace {

constexpr std::size_t most_twin_rows = 12;
constexpr std::ptrdiff_t most_detailed_lines = 36;

std::string lab_and_twin(const nlohmann::json& pair) {
  const auto text_of = [](const nlohmann::json& value) {
    return value.is_null() ? "-" : fmt::format("{:.1f}", value.get<double>());
  };
  return fmt::format("{} / {}", text_of(pair.at("lab")), text_of(pair.at("twin")));
}

/// Those that differ come first.
std::string format_twin(const nlohmann::json& twin) {
  std::vector<nlohmann::json> pairs = twin.at("pairs");
  const auto agreeing =
      std::stable_partition(pairs.begin(), pairs.end(),
                            [](const nlohmann::json& pair) { return pair.at("agrees") == false; });
  std::vector<std::vector<std::string>> rows{
      {"lab / twin", "listener", "heard, %", "delay, ms", "margin, dB", ""}};
  for (const nlohmann::json& pair :
       std::span(pairs).first(std::min(pairs.size(), most_twin_rows))) {
    rows.push_back({fmt::format("{} at {:.2f} s", pair.at("talker").get<std::string>(),
                                pair.at("pressed_s").get<double>()),
                    pair.at("listener"), lab_and_twin(pair.at("heard_percent")),
                    lab_and_twin(pair.at("mouth_to_ear_ms")),
                    lab_and_twin(pair.at("relay_value_db")),
                    pair.at("agrees") == true ? "" : "differs"});
  }
  const auto most = [&](const char* figure) {
    return twin.at("tolerances").at(figure).get<double>();
  };
  return fmt::format(
      "The emulated twin agrees in {} of {}, within {:g} points, {:g} ms and {:g} dB.\n{}",
      pairs.end() - agreeing, pairs.size(), most("heard_percent"), most("mouth_to_ear_ms"),
      most("relay_value_db"), format_table(rows, "<<>>><", "  "));
}

std::string ending_of(const experiment::Scenario& scenario, const experiment::Report& report) {
  return scenario.logged_source
             ? fmt::format("{}: {:.1f} s.", experiment::provenance_of(report.source),
                           report.emulated_s)
             : fmt::format("Emulated {:g} s in {:.1f} s, by the {} engine.", report.emulated_s,
                           report.wall_s, report.engine);
}

std::vector<std::string> unmet_lines(const experiment::Report& report) {
  std::vector<std::string> lines;
  for (const experiment::ExpectationResult& result : report.expectations) {
    for (const std::string& failure : result.failures) {
      lines.push_back(fmt::format("{}: {}not met: {}", result.where,
                                  result.name ? '"' + *result.name + "\" " : "", failure));
    }
  }
  return lines;
}

std::string twin_table(const experiment::Report& report) {
  const auto lab = nlohmann::json::parse(report.lab);
  return lab.is_null() || lab.at("twin").is_null() || lab.at("twin").at("pairs").empty()
             ? ""
             : format_twin(lab.at("twin"));
}

}  // namespace

experiment::ResultFolder claim_folder(const std::filesystem::path& out,
                                      const experiment::Scenario& scenario, bool overwrites) {
  return out.empty() ? experiment::ResultFolder::claim_fresh(scenario)
                     : experiment::ResultFolder::claim(out, scenario, overwrites);
}

void present(const experiment::Scenario& scenario, const experiment::Report& report,
             const experiment::ResultFolder& folder, Printing printing) {
  pages::write_run_page(scenario, report, folder);
  const std::string details = format_report(report);
  const std::string twin = twin_table(report);
  const std::string ending =
      fmt::format("{} The report {} in {}\n", ending_of(scenario, report),
                  scenario.codes_speech() ? "and the audio are" : "is", folder.path().string());
  const std::vector<std::string> unmet = unmet_lines(report);
  if (!printing.is_json && !printing.is_detailed &&
      std::ranges::count(details, '\n') + std::ssize(unmet) + std::ssize(report.warnings) >
          most_detailed_lines) {
    std::ranges::for_each(first_lines(report.warnings, 2), print_warning);
    std::ranges::for_each(first_lines(unmet, 2), print_notice);
    fmt::print("{}{}{}{}.\n", format_digest(scenario, report), twin.substr(0, twin.find('\n') + 1),
               ending, describe(report.summary));
    return;
  }
  std::ranges::for_each(report.warnings, print_warning);
  fmt::print("{}",
             printing.is_json ? report_json(scenario, report, folder.path()) : details + twin);
  flush_results();
  std::ranges::for_each(unmet, print_notice);
  if (printing.is_json) {
    return;
  }
  if (!report.expectations.empty()) {
    fmt::print("{} of {} expectations met.\n",
               std::ranges::count_if(report.expectations, &experiment::ExpectationResult::is_met),
               report.expectations.size());
  }
  fmt::print("{}", ending);
}

}  // namespace talkaround::cli
