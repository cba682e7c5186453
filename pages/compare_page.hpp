#pragma once

#include "experiment/compare/comparison.hpp"

namespace talkaround::pages {

void write_compare_page(const std::filesystem::path& file,
                        const experiment::compare::Comparison& comparison);

}  // namespace talkaround::pages
