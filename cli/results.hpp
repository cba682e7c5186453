#pragma once

#include "cli/commands.hpp"
#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::cli {

/// With no `out`, a new one under runs/.
experiment::ResultFolder claim_folder(const std::filesystem::path& out,
                                      const experiment::Scenario& scenario, bool overwrites);

/// Writes the report's page, and prints the report. Of a long run it prints a digest.
void present(const experiment::Scenario& scenario, const experiment::Report& report,
             const experiment::ResultFolder& folder, Printing printing);

}  // namespace talkaround::cli
