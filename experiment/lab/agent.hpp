#pragma once

#include <stop_token>

namespace talkaround::experiment::lab {

/// Is one node of a lab, for the conductor at the other end of standard input and output. It
/// closes its radio when that end closes or falls silent. Returns whether all went well.
bool serve_conductor(const std::stop_token& stop);

}  // namespace talkaround::experiment::lab
