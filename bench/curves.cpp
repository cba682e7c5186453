// Measures the real receiver, and prints the curves by which the bursts engine stands in for it:
// of the profiles that are named, or of all the built-in ones.
#include <fmt/core.h>

#include "calibration/store.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

constexpr std::string_view heading =
    R"(# Measured on the receiver by `./dev curves`, and never edited. air/bursts/curves.hpp explains the columns.
# A need: format, curve, place, the ratio in dB at 2.3, 16, 50, 84 and 99% of bursts, hopeless share.
# A reading: format, curve, true Es/N0, mean and deviation read, deviations in Hz and in samples.
)";

void print_curves(std::vector<std::string> names) {
  if (names.empty()) {
    fmt::print("{}", heading);
    names.assign(settings::built_in_profile_names.begin(), settings::built_in_profile_names.end());
  }
  for (const std::string& name : names) {
    fmt::print("{}", calibration::measure_for_compiling_in(settings::find_profile(name).phy));
  }
}

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  talkaround::bench::print_curves({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
