#pragma once

#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::pages {

/// One file that needs no other, drawn by the console's code.
void write_run_page(const experiment::Scenario& scenario, const experiment::Report& report,
                    const experiment::ResultFolder& folder);

}  // namespace talkaround::pages
