#include "observe/recordings/tuned_receiver.hpp"

namespace talkaround::observe {

TunedReceiver::TunedReceiver(const Settings& settings, const phy::Receiver::BurstHandler& on_burst)
    : receiver_(
          settings.profile,
          [on_burst, ratio = settings.rate_hz / sample_rate_hz](phy::ReceivedBurst burst) {
            burst.start_sample *= ratio;
            burst.sample_count = static_cast<int>(burst.sample_count * ratio);
            on_burst(burst);
          },
          settings.carrier_search_hz),
      cutter_({settings.rate_hz, settings.offset_hz, settings.is_mirrored},
              [this](std::span<const Sample> samples) {
                receiver_.push(std::exchange(received_, received_ + std::ssize(samples)), samples);
              }) {}

void TunedReceiver::flush() {
  cutter_.flush();
  receiver_.flush();
}

}  // namespace talkaround::observe
