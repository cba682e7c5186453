#pragma once

#include "experiment/run/emulation.hpp"

namespace talkaround::experiment {

/// Hands over the lines of logs that are each in order of time, in one order. Equal times go by the
/// order of the files.
void merge_event_files(std::span<const std::filesystem::path> files,
                       const RunEventHandler& on_event);

}  // namespace talkaround::experiment
