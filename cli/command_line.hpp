#pragma once

namespace talkaround::cli {

/// Parses the arguments, runs the command that they name, and returns its exit status.
int execute(int argc, char** argv);

}  // namespace talkaround::cli
