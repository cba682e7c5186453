#pragma once

#include "experiment/lab/lab_links.hpp"
#include "experiment/report/report.hpp"

namespace talkaround::experiment::lab {

/// The scenario as the lab played it, for the emulator: with the margins that it had, and with
/// nothing that it could not play.
std::string twin_toml(const Casting& casting, const std::vector<LinkState>& links);

/// The figures of the two side by side, as `lab.twin` in report.json.
nlohmann::ordered_json compare_with_twin(const Report& lab, const Report& twin);

}  // namespace talkaround::experiment::lab
