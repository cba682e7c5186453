#pragma once

#include "experiment/compare/comparison.hpp"
#include "experiment/report/junit.hpp"

namespace talkaround::experiment::compare {

/// Such as "Worse: heard_percent. Of 14 figures, 1 is worse, 0 better, 9 unclear and 4 the same."
std::string headline_of(const Comparison& comparison);

/// The notes, the method and the provenance, a sentence or two each.
std::vector<std::string> remarks_on(const Comparison& comparison);

/// The headings, and then a row for each difference, up to `most_rows`. Those that are the same
/// have none.
std::vector<std::vector<std::string>> table_of(const Comparison& comparison, std::size_t most_rows);

std::string json_of(const Comparison& comparison);
std::string markdown_of(const Comparison& comparison);
/// A case for each figure at each point.
JunitSuite junit_of(const Comparison& comparison);

}  // namespace talkaround::experiment::compare
