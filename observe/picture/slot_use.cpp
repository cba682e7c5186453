#include "observe/picture/slot_use.hpp"

#include <nlohmann/json.hpp>

#include "mac/cell/cell_station.hpp"

namespace talkaround::observe {

void SlotUse::forget_before(int step) { forget_steps_before(step, bursts_); }

nlohmann::json SlotUse::json(double time_s) const {
  nlohmann::json slots = nlohmann::json::array();
  for (const auto& [first, layout] :
       {std::pair(0, profile_.layout()), std::pair(mac::first_cell_slot, profile_.cell_layout())}) {
    const int end = first + static_cast<int>(layout.slots().size());
    const bool is_used = bursts_.lower_bound(first) != bursts_.lower_bound(end);
    for (int slot = first; is_used && slot < end; ++slot) {
      const auto found = bursts_.find(slot);
      slots.push_back({{"slot", slot},
                       {"is_voice", layout.slots()[slot - first].voice_slot.has_value()},
                       {"bursts", found == bursts_.end() ? std::map<int, int>() : found->second}});
    }
  }
  return {{"time_s", rounded(time_s, 2)},
          {"window_s", window_s_},
          {"step_s", window_s_ / steps},
          {"frame_s", to_seconds(profile_.frame.duration)},
          {"slots", slots}};
}

}  // namespace talkaround::observe
