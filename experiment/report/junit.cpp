#include "experiment/report/junit.hpp"

#include <fmt/format.h>
#include "core/text.hpp"
#include "experiment/report/summary.hpp"

namespace talkaround::experiment {

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : well_formed(text)) {
    if (std::string_view("<>&\"'\n").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return escaped;
}

namespace {

std::string junit_properties(const Report& report) {
  const RunSummary& summary = report.summary;
  std::string xml = fmt::format("      <property name=\"engine\" value=\"{}\"/>\n", report.engine);
  xml += fmt::format("      <property name=\"source\" value=\"{}\"/>\n", report.source);
  for (const auto& [name, value] : {std::pair("heard_percent", summary.heard_percent),
                                    std::pair("whole_percent", summary.whole_percent),
                                    std::pair("bursts_per_frame", summary.bursts_per_frame)}) {
    xml +=
        value ? fmt::format("      <property name=\"{}\" value=\"{:.3f}\"/>\n", name, *value) : "";
  }
  return "    <properties>\n" + xml + "    </properties>\n";
}

std::string junit_output(const Report& report) {
  std::string text = describe(report.summary) + '\n';
  for (const SpurtReport& spurt : report.spurts) {
    for (const ListenerReport& listener : spurt.listeners) {
      for (const std::string& line : describe_losses(listener)) {
        text += fmt::format("{} at {:.2f} s: {}\n", spurt.talker, spurt.pressed_s, line);
      }
    }
  }
  return "    <system-out>" + xml_escaped(text) + "</system-out>\n";
}

}  // namespace

std::string junit_xml(const std::string& suite, double duration_s, const Report& report) {
  std::vector<ExpectationResult> cases = report.expectations;
  ExpectationResult& ending = cases.emplace_back(ExpectationResult{"the run comes to its end"});
  if (report.failure) {
    ending.failures = {*report.failure};
  } else if (report.emulated_s < duration_s) {
    ending.failures = {
        fmt::format("its report covers {:g} of {:g} s", report.emulated_s, duration_s)};
  }
  std::string body = junit_properties(report);
  int failed = 0;
  for (const auto& [where, failures] : cases) {
    body += fmt::format(R"(    <testcase classname="{}" name="{}">)", xml_escaped(suite),
                        xml_escaped(where));
    if (!failures.empty()) {
      ++failed;
      body += fmt::format(R"(<failure message="{}">{}</failure>)", xml_escaped(failures.front()),
                          xml_escaped(fmt::to_string(fmt::join(failures, "\n"))));
    }
    body += "</testcase>\n";
  }
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="{}" tests="{}" failures="{}" errors="0" time="{:.3f}">
{}  </testsuite>
</testsuites>
)",
                     xml_escaped(suite), cases.size(), failed, report.wall_s,
                     body + junit_output(report));
}

}  // namespace talkaround::experiment
