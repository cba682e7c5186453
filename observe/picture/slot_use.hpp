#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>

#include "flowgraphs/profile.hpp"

namespace talkaround::observe {

/// How many bursts each slot has carried, in a fixed number of steps over one window of time.
class SlotUse {
 public:
  static constexpr int steps = 120;

  SlotUse(const flowgraphs::Profile& profile, double window_s)
      : profile_(profile), window_s_(window_s) {}

  int step_of(double time_s) const { return static_cast<int>(time_s / window_s_ * steps); }
  void add(int slot, double time_s) { ++bursts_[slot][step_of(time_s)]; }
  void forget_before(int step);

  /// The window that ends at this time.
  nlohmann::json json(double time_s) const;

 private:
  const flowgraphs::Profile& profile_;
  double window_s_;
  /// By slot and step.
  std::map<int, std::map<int, int>> bursts_;
};

/// For anything that is kept by a key and then by step.
void forget_steps_before(int step, auto& by_key) {
  for (auto& [key, by_step] : by_key) {
    by_step.erase(by_step.begin(), by_step.lower_bound(step));
  }
  std::erase_if(by_key, [](const auto& each) { return each.second.empty(); });
}

}  // namespace talkaround::observe
