#pragma once

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/geo.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::cli {

/// Stacks the files, then applies the options, and prints any warnings.
settings::RadioFile load_radio_file(const RadioArguments& arguments);

/// Of `--position`, if that was given.
std::optional<GeoPoint> fixed_position_of(const std::vector<double>& degrees);

}  // namespace talkaround::cli
