#pragma once

#include <cstdint>

namespace talkaround::air {

/// A burst that a radio has really put on the air.
struct Emission {
  double from_s;
  double until_s;
  /// Its mean power, over that of a burst at full power.
  double level_db;
};

/// Sees the emulator's truth, at the air's present time. It must never reach a node.
class Witness {
 public:
  virtual ~Witness() = default;
  virtual void handle_emission(double time_s, std::size_t site, const Emission& emission) = 0;
  virtual void handle_tuning(double time_s, std::size_t site, std::int64_t offset_hz) = 0;
};

}  // namespace talkaround::air
