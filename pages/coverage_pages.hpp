#pragma once

#include "survey/coverage/coverage_file.hpp"
#include "survey/relays/relay_plan.hpp"

namespace talkaround::pages {

void write_coverage_page(const std::filesystem::path& page, const std::string& title,
                         const survey::Walk& walk, const survey::CoverageFit& fit,
                         const survey::CoverageAnswer& answer);

void write_relays_page(const std::filesystem::path& page, const survey::Coverage& coverage,
                       const survey::RelayRequest& request, const survey::RelayPlan& plan);

}  // namespace talkaround::pages
