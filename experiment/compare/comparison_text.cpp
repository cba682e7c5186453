#include "experiment/compare/comparison_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/version.hpp"
#include "experiment/report/summary.hpp"

namespace talkaround::experiment::compare {
namespace {

constexpr int comparison_format = 1;
// A comment on a pull request holds 65,536 characters.
constexpr std::size_t most_markdown_rows = 200;

/// Three digits that mean something, and never an exponent.
std::string figure_text(double value, std::string_view sign = "") {
  const int decimals =
      value == 0 ? 0
                 : std::clamp(2 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 1, 6);
  return fmt::format("{}{:.{}f}", value > 0 ? sign : "", value == 0 ? 0 : value, decimals);
}

std::string point_text(const Difference& each) {
  std::string text;
  for (const auto& [key, value] : each.point) {
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", key, value);
  }
  return text;
}

std::string interval_text(const Difference& each) {
  return each.half_width
             ? fmt::format("{} to {}", figure_text(each.difference - *each.half_width, "+"),
                           figure_text(each.difference + *each.half_width, "+"))
             : "too few pairs";
}

std::string verdict_text(const Difference& each, bool is_of_sweeps) {
  if (each.verdict == Verdict::worse) {
    return each.fails() ? "WORSE" : fmt::format("worse, within the {:g} allowed", each.allowed);
  }
  if (each.more_pairs) {
    return fmt::format("unclear: needs {}",
                       is_of_sweeps ? counted(*each.more_pairs, "more seed", "more seeds")
                                    : counted(*each.more_pairs, "more pair", "more pairs"));
  }
  return std::string(name_in(verdict_names, each.verdict));
}

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    escaped += std::string_view("\\|`*<[&@#~").find(letter) == std::string_view::npos ? "" : "\\";
    escaped += letter == '\n' ? ' ' : letter;
  }
  return escaped;
}

std::string markdown_row(const std::vector<std::string>& cells) {
  std::string line = "|";
  for (const std::string& cell : cells) {
    line += fmt::format(" {} |", markdown_text(cell));
  }
  return line + '\n';
}

}  // namespace

std::string headline_of(const Comparison& comparison) {
  std::vector<std::string> failing;
  std::map<Verdict, int> counts;
  int same = 0;
  for (const Difference& each : comparison.differences) {
    ++(each.is_same ? same : counts[each.verdict]);
    if (each.fails() && std::ranges::count(failing, each.metric->name) == 0) {
      failing.emplace_back(each.metric->name);
    }
  }
  const std::string_view passing = counts[Verdict::worse] > 0
                                       ? "Nothing was found worse by more than is allowed"
                                       : "Nothing was found worse";
  return fmt::format("{}. Of {}: {} worse, {} better, {} unclear, {} the same.",
                     failing.empty() ? std::string(passing) : "Worse: " + some_of(failing),
                     counted(std::ssize(comparison.differences), "figure", "figures"),
                     counts[Verdict::worse], counts[Verdict::better], counts[Verdict::unclear],
                     same);
}

std::vector<std::string> remarks_on(const Comparison& comparison) {
  std::vector<std::string> remarks = comparison.notes;
  remarks.push_back(
      fmt::format("Each difference is the new ({}) less the old ({}), paired by {}. All intervals "
                  "hold together with 95% confidence.",
                  comparison.new_path.string(), comparison.old_path.string(),
                  comparison.is_of_sweeps ? "point and seed" : "press, alert and message"));
  remarks.push_back(comparison.provenance + '.');
  return remarks;
}

std::vector<std::vector<std::string>> table_of(const Comparison& comparison,
                                               std::size_t most_rows) {
  std::vector<std::vector<std::string>> rows{
      {"figure", "verdict", "difference", "interval", "old", "new", "pairs", "at"}};
  for (const Difference& each : comparison.differences) {
    if (!each.is_same && rows.size() <= most_rows) {
      rows.push_back({std::string(each.metric->name), verdict_text(each, comparison.is_of_sweeps),
                      figure_text(each.difference, "+"), interval_text(each),
                      figure_text(each.old_mean),
                      figure_text(rounded(each.old_mean + each.difference, 8)),
                      std::to_string(each.pairs), point_text(each)});
    }
  }
  if (comparison.differences.front().point.empty()) {
    std::ranges::for_each(rows, &std::vector<std::string>::pop_back);
  }
  return rows;
}

std::string json_of(const Comparison& comparison) {
  using Ordered = nlohmann::ordered_json;
  Ordered json{{"format", comparison_format},         {"version", version()},
               {"old", comparison.old_path.string()}, {"new", comparison.new_path.string()},
               {"provenance", comparison.provenance}, {"fails", comparison.fails()},
               {"headline", headline_of(comparison)}, {"notes", comparison.notes}};
  for (const Difference& each : comparison.differences) {
    const auto end_at = [&](double side) {
      return each.half_width ? Ordered(rounded(each.difference + side * *each.half_width, 6))
                             : Ordered();
    };
    json["figures"].push_back(
        {{"figure", each.metric->name},
         {"point", std::map(each.point.begin(), each.point.end())},
         {"old", rounded(each.old_mean, 6)},
         {"new", rounded(each.old_mean + each.difference, 6)},
         {"difference", rounded(each.difference, 6)},
         {"low", end_at(-1)},
         {"high", end_at(1)},
         {"verdict", name_in(verdict_names, each.verdict)},
         {"fails", each.fails()},
         {"pairs", each.pairs},
         {"more_seeds", each.more_pairs ? Ordered(*each.more_pairs) : Ordered()}});
  }
  return json.dump(2, ' ', false, Ordered::error_handler_t::replace) + '\n';
}

std::string markdown_of(const Comparison& comparison) {
  std::string text = fmt::format("**{}**\n", markdown_text(headline_of(comparison)));
  const auto rows = table_of(comparison, most_markdown_rows);
  if (rows.size() > 1) {
    text += '\n' + markdown_row(rows.front()) +
            markdown_row(std::vector<std::string>(rows.front().size(), "---"));
    for (const std::vector<std::string>& row : std::span(rows).subspan(1)) {
      text += markdown_row(row);
    }
  }
  text += rows.size() > most_markdown_rows
              ? fmt::format("\nThe first {}, worst first.\n", most_markdown_rows)
              : "";
  for (const std::string& remark : remarks_on(comparison)) {
    text += fmt::format("\n{}\n", markdown_text(remark));
  }
  return text;
}

JunitSuite junit_of(const Comparison& comparison) {
  JunitSuite suite{.name = "compare",
                   .output = fmt::format("{}\n{}\n", headline_of(comparison),
                                         fmt::join(remarks_on(comparison), "\n"))};
  for (const Difference& each : comparison.differences) {
    JunitCase& test = suite.cases.emplace_back(JunitCase{fmt::format(
        "{}{}{}", each.metric->name, each.point.empty() ? "" : " at ", point_text(each))});
    if (each.fails()) {
      test.failures = {fmt::format("worse: {} from {} ({}), and {:g} is allowed",
                                   figure_text(each.difference, "+"), figure_text(each.old_mean),
                                   interval_text(each), each.allowed)};
    }
  }
  return suite;
}

}  // namespace talkaround::experiment::compare
