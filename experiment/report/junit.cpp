#include "experiment/report/junit.hpp"

#include <fmt/format.h>

#include "experiment/report/run_figures.hpp"
#include "experiment/report/summary.hpp"
#include "experiment/report/xml.hpp"

namespace talkaround::experiment {

std::string JunitSuite::xml() const {
  const auto failed = [&](bool is_skipped) {
    return std::to_string(std::ranges::count_if(cases, [&](const JunitCase& each) {
      return !each.failures.empty() && each.is_skipped == is_skipped;
    }));
  };
  pugi::xml_document document;
  add_element(document, "testsuites");
  const pugi::xml_node suite = add_element(document.document_element(), "testsuite",
                                           {{"name", name},
                                            {"tests", std::to_string(cases.size())},
                                            {"failures", failed(false)},
                                            {"errors", "0"},
                                            {"skipped", failed(true)},
                                            {"time", fmt::format("{:.3f}", wall_s)}});
  const pugi::xml_node listed = add_element(suite, "properties");
  for (const auto& [key, value] : properties) {
    add_element(listed, "property", {{"name", key}, {"value", value}});
  }
  for (const auto& [title, failures, is_skipped] : cases) {
    const pugi::xml_node test =
        add_element(suite, "testcase", {{"classname", name}, {"name", title}});
    if (!failures.empty()) {
      add_element(test, is_skipped ? "skipped" : "failure", {{"message", failures.front()}},
                  fmt::to_string(fmt::join(failures, "\n")));
    }
  }
  add_element(suite, "system-out", {}, output);
  return xml_of(document);
}

JunitSuite junit_of(const Scenario& scenario, const Report& report) {
  JunitSuite suite{.name = scenario.file.stem(),
                   .properties = {{"engine", report.engine}, {"source", report.source}},
                   .output = describe(report.summary) + '\n',
                   .wall_s = report.wall_s};
  for (const ExpectationResult& result : report.expectations) {
    suite.cases.push_back({result.title(), result.failures});
  }
  JunitCase& ending = suite.cases.emplace_back(JunitCase{"the run comes to its end"});
  if (report.failure) {
    ending.failures = {*report.failure};
  } else if (report.emulated_s < scenario.duration_s) {
    ending.failures = {
        fmt::format("its report covers {:g} of {:g} s", report.emulated_s, scenario.duration_s)};
  }
  const Figures figures = figures_of(report);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    if (const std::optional<double> figure = figures.at(metric)) {
      suite.properties.emplace_back(metrics.at(metric).name, fmt::format("{:.3f}", *figure));
    }
  }
  for (const SpurtReport& spurt : report.spurts) {
    for (const ListenerReport& listener : spurt.listeners) {
      for (const std::string& line : describe_losses(listener)) {
        suite.output += fmt::format("{} at {:.2f} s: {}\n", spurt.talker, spurt.pressed_s, line);
      }
    }
  }
  return suite;
}

}  // namespace talkaround::experiment
