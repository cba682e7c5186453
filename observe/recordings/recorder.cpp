#include "observe/recordings/recorder.hpp"

namespace talkaround::observe {
namespace {

constexpr SampleIndex flush_interval_samples = sample_rate_hz / 4;

}  // namespace

void RecordingTrack::write(const Packet& packet) {
  static constexpr std::array<Sample, 4096> zeros{};
  first_sample_ = first_sample_.value_or(packet.first);
  const SampleIndex start = packet.first - *first_sample_;
  while (writer_.written() < start) {
    writer_.write(std::span(zeros).first(std::min(start - writer_.written(), std::ssize(zeros))));
  }
  writer_.write(packet.samples);
  if (writer_.written() - flushed_ >= flush_interval_samples) {
    flushed_ = writer_.written();
    flush();
  }
}

void RecordingTrack::write(const Burst& burst) {
  writer_.annotate(std::max<SampleIndex>(burst.first - first_sample_.value_or(burst.first), 0),
                   burst.sample_count, burst.payload, burst.margin_db);
}

void RecorderInbox::handle_samples(const radio::SampleBlock& packet) {
  unwritten_.post(
      RecordingTrack::Packet{packet.first, {packet.samples.begin(), packet.samples.end()}});
}

void RecorderInbox::handle_burst(const phy::ReceivedBurst& burst) {
  unwritten_.post(RecordingTrack::Burst{std::llround(burst.start_sample),
                                        burst.sample_count,
                                        {burst.payload.begin(), burst.payload.end()},
                                        burst.margin_db});
}

void RecorderInbox::empty_into(RecordingTrack& track) {
  unwritten_.collect(
      [&](const auto& item) { std::visit([&](const auto& each) { track.write(each); }, item); });
}

void RecorderInbox::forget_if_overflowed() {
  if (dropped() > dropped_before_) {
    unwritten_.collect([](const auto& /*item*/) {});
    dropped_before_ = dropped();
  }
}

void Recorder::finish() {
  service();
  track_.flush();
  if (dropped() > 0) {
    throw RunError("{} could not be written in time, and has zeros in place of {} packets",
                   track_.data_path().string(), dropped());
  }
}

}  // namespace talkaround::observe
