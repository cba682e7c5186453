// Measures the real receiver, and prints the curves by which the bursts engine stands in for it.
#include <fmt/core.h>

#include <future>

#include "bench/calibration.hpp"

namespace talkaround::bench {
namespace {

constexpr std::string_view heading =
    R"(# Measured on the receiver by `./dev curves`, and never edited. curves.hpp explains the columns.
# A need: format, curve, place, the ratio in dB at 2.3, 16, 50, 84 and 99% of bursts, hopeless share.
# A reading: format, curve, true Es/N0, mean and deviation read, deviations in Hz and in samples.
)";

void print_curves() {
  std::vector<std::future<std::string>> parts;
  for (const phy::Profile* profile : phy::profiles) {
    for (const auto& [name, format] : profile->formats()) {
      parts.push_back(std::async(std::launch::async, [profile, name = name, format = format] {
        return Calibration(*profile, format)
            .measure_curves()
            .csv(fmt::format("{} {}", profile->name, name));
      }));
    }
  }
  fmt::print("{}", heading);
  for (std::future<std::string>& part : parts) {
    fmt::print("{}", part.get());
  }
}

}  // namespace
}  // namespace talkaround::bench

int main() try {
  talkaround::bench::print_curves();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
