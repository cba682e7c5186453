#include "flowgraphs/sample_path.hpp"

namespace talkaround::flowgraphs {

SamplePath::SamplePath(const NodeSettings& settings, const NodePorts& ports, BurstHandler on_burst)
    : ports_(ports),
      on_burst_(std::move(on_burst)),
      receiver_(settings.profile->phy, std::bind_front(&SamplePath::handle_burst, this),
                settings.carrier_search_hz),
      modulator_(settings.profile->phy) {}

void SamplePath::handle_samples(const radio::SampleBlock& packet) {
  const Instant now = time_of_sample(packet.end());
  ports_.watchers.handle_samples(packet);
  clipping_.handle_samples(packet);
  if (clipping_.count() > clipped_reported_ && now >= next_clipping_report_) {
    clipped_reported_ = clipping_.count();
    next_clipping_report_ = now + 1s;
    ports_.on_event(now, Clipped{clipped_reported_});
  }
  receiver_.push(packet.first, packet.samples);
}

void SamplePath::handle_burst(const phy::ReceivedBurst& burst) {
  ports_.watchers.handle_burst(burst);
  on_burst_(burst, measurement_of(burst, clipping_.has_clipped(burst)));
}

Duration SamplePath::transmit(Instant start, std::span<const std::uint8_t> payload,
                              double back_off_db) {
  std::span<const Sample> samples = modulator_.modulate(payload);
  if (back_off_db != 0) {
    const auto gain = static_cast<float>(db_to_amplitude(-back_off_db));
    scaled_.resize(samples.size());
    std::ranges::transform(samples, scaled_.begin(), [gain](Sample each) { return each * gain; });
    samples = scaled_;
  }
  const radio::SampleBlock block{nearest_sample(start), samples};
  ports_.radio.transmit(block);
  clipping_.excuse(block);
  return std::ssize(samples) * sample_period;
}

}  // namespace talkaround::flowgraphs
