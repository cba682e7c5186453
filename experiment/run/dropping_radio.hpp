#pragma once

#include <map>
#include <string>

#include "radio/radio.hpp"

namespace talkaround::experiment {

/// A radio that keeps chosen messages off the air. Samples do not show what they carry, so while
/// any are to be dropped it holds each burst back until the node has logged what it was.
class DroppingRadio : public radio::Radio {
 public:
  explicit DroppingRadio(radio::Radio& radio) : radio_(radio) {}

  void drop(const std::string& message, int count) { to_drop_[message] += count; }

  /// Whether the burst that was just transmitted has been dropped.
  bool settle_burst(std::string_view message) {
    if (to_drop_.empty()) {
      return false;
    }
    const auto found = to_drop_.find(message);
    if (found == to_drop_.end()) {
      radio_.transmit({held_first_, held_});
      return false;
    }
    if (--found->second == 0) {
      to_drop_.erase(found);
    }
    return true;
  }

  void transmit(const radio::SampleBlock& burst) override {
    if (to_drop_.empty()) {
      radio_.transmit(burst);
    } else {
      held_first_ = burst.first;
      held_.assign(burst.samples.begin(), burst.samples.end());
    }
  }

  std::optional<radio::SampleBlock> receive() override { return radio_.receive(); }
  void tune(std::int64_t offset_hz) override { radio_.tune(offset_hz); }
  radio::RadioCounters counters() const override { return radio_.counters(); }

 private:
  radio::Radio& radio_;
  std::map<std::string, int, std::less<>> to_drop_;
  SampleIndex held_first_ = 0;
  std::vector<Sample> held_;
};

}  // namespace talkaround::experiment
