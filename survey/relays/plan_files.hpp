#pragma once

#include "survey/relays/relay_plan.hpp"

namespace talkaround::survey {

/// "relay1" and so on, or "base" for the site.
std::string station_name(std::optional<std::size_t> relay);

/// What the plan takes for granted, in sentences: what "covered" means, and how a relay is mounted.
std::vector<std::string> assumptions_of(const CoverageFit& fit, const RelayRequest& request);

/// Where the plan may be too good.
std::vector<std::string> warnings_of(const CoverageFit& fit, const RelayRequest& request,
                                     const RelayPlan& plan);

std::string plan_json(const Coverage& coverage, const RelayRequest& request, const RelayPlan& plan);

/// A scenario in which the base talks to listeners that are spread over the targets. It names the
/// fit as `coverage_file`.
std::string checking_scenario(const Coverage& coverage, const RelayRequest& request,
                              const RelayPlan& plan, const std::filesystem::path& coverage_file);

}  // namespace talkaround::survey
