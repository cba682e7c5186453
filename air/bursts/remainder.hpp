#pragma once

#include "air/bursts/responses.hpp"

// What the receiver leaves of an unwanted signal in a burst, as the noise that would cost as much.
// Powers are over the receiver's own noise.
namespace talkaround::air {

/// A wanted burst, at one receiver.
struct Listening {
  double from_s;
  double until_s;
  /// The receiver's distance from the world's frequency.
  std::int64_t tuning_hz;
  /// The burst's distance from that. Each value is measured on its own.
  double carrier_hz = 0;
  OwnBurst own = OwnBurst::far;
};

double remainder_of(std::span<const Interferer> interferers, const Listening& listening,
                    const ReceiverCurves& curves, Responses& responses);

/// Its `power` is that which it would have on the channel.
/// `misfortune` is as for a `Need`.
double remainder_of(Neighbour neighbour, double power, Responses& responses, double misfortune = 0);

/// Whether a receiver may decode what is sent this far off, with the usual oscillators.
inline bool is_on_channel(std::int64_t offset_hz, double carrier_search_hz) {
  constexpr double beyond_search_hz = 2500;
  return std::abs(static_cast<double>(offset_hz)) <= carrier_search_hz + beyond_search_hz;
}

}  // namespace talkaround::air
