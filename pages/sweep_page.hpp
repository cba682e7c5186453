#pragma once

#include "experiment/sweep/results.hpp"

namespace talkaround::pages {

/// Writes sweep.html. Its commands call `program`.
void write_sweep_page(const experiment::sweep::Folder& folder,
                      const experiment::sweep::Summary& summary,
                      const std::filesystem::path& program);

}  // namespace talkaround::pages
