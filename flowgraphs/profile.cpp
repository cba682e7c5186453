#include "flowgraphs/profile.hpp"

#include <fmt/format.h>

#include "core/error.hpp"

namespace talkaround::flowgraphs {

namespace {

mac::FrameLayout layout_of(const phy::Profile& phy, mac::FrameShape frame) {
  return {frame, phy.burst_samples(phy.voice) * sample_period,
          phy.burst_samples(phy.signalling) * sample_period};
}

}  // namespace

mac::FrameLayout Profile::layout() const { return layout_of(phy, frame); }

mac::FrameLayout Profile::cell_layout() const { return layout_of(phy, cell_frame); }

const Profile& find_profile(std::string_view name) {
  std::vector<std::string_view> names;
  for (const auto& each : profiles) {
    if (each.name == lower_case(name)) {
      return *each.value;
    }
    names.push_back(each.name);
  }
  throw InputError("there is no profile \"{}\", only {}", name, fmt::join(names, ", "));
}

}  // namespace talkaround::flowgraphs
