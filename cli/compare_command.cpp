#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "cli/verdict_file.hpp"
#include "experiment/compare/comparison_text.hpp"
#include "pages/compare_page.hpp"

namespace talkaround::cli {
namespace {

constexpr std::size_t most_printed_differences = 40;

void print_comparison(const experiment::compare::Comparison& comparison) {
  if (const auto rows = table_of(comparison, most_printed_differences); rows.size() > 1) {
    fmt::print("{}", format_table(rows, "<<>>>>><"));
    if (rows.size() > most_printed_differences) {
      fmt::print("The first {}, worst first. --json and --page have all.\n",
                 most_printed_differences);
    }
  }
  fmt::print("{}\n{}\n", fmt::join(remarks_on(comparison), "\n"), headline_of(comparison));
}

}  // namespace

int compare(const CompareArguments& arguments) {
  std::vector<std::filesystem::path> inputs;
  for (const std::filesystem::path& side : {arguments.old_results, arguments.new_results}) {
    inputs.insert(inputs.end(), {side, side / "plan.json", side / "report.json"});
  }
  const VerdictFile junit("--junit", arguments.junit, inputs);
  const VerdictFile markdown("--markdown", arguments.markdown, inputs);
  const VerdictFile page("--page", arguments.page, inputs);
  const std::string refusal = "The results could not be compared. The command's output says why.\n";
  junit.begin(
      experiment::JunitSuite{"compare", {{"the results can be compared", {refusal}}}}.xml());
  markdown.begin(refusal);
  page.begin(refusal);

  const auto comparison = experiment::compare::compare_results(
      arguments.old_results, arguments.new_results, arguments.allowances);
  junit.write(junit_of(comparison).xml());
  markdown.write(markdown_of(comparison));
  if (!arguments.page.empty()) {
    pages::write_compare_page(arguments.page, comparison);
  }
  arguments.prints_json ? fmt::print("{}", json_of(comparison)) : print_comparison(comparison);
  return comparison.fails() ? exit_failed : exit_done;
}

}  // namespace talkaround::cli
