#include "observe/recordings/recorder.hpp"

namespace talkaround::observe {
namespace {

constexpr SampleIndex flush_interval_samples = sample_rate_hz / 4;

}  // namespace

void Recorder::handle_samples(const radio::SampleBlock& packet) {
  unwritten_.post(Packet{packet.first, {packet.samples.begin(), packet.samples.end()}});
}

void Recorder::handle_burst(const phy::ReceivedBurst& burst) {
  unwritten_.post(Burst{std::llround(burst.start_sample),
                        burst.sample_count,
                        {burst.payload.begin(), burst.payload.end()},
                        burst.margin_db});
}

void Recorder::write(const Packet& packet) {
  static constexpr std::array<Sample, 4096> zeros{};
  first_sample_ = first_sample_.value_or(packet.first);
  const SampleIndex start = packet.first - *first_sample_;
  while (writer_.written() < start) {
    writer_.write(std::span(zeros).first(std::min(start - writer_.written(), std::ssize(zeros))));
  }
  writer_.write(packet.samples);
}

void Recorder::write(const Burst& burst) {
  writer_.annotate(std::max<SampleIndex>(burst.first - first_sample_.value_or(burst.first), 0),
                   burst.sample_count, burst.payload, burst.margin_db);
}

void Recorder::service() {
  unwritten_.collect([this](const auto& item) {
    std::visit([this](const auto& each) { this->write(each); }, item);
  });
  if (writer_.written() - flushed_ >= flush_interval_samples) {
    flushed_ = writer_.written();
    writer_.flush();
  }
}

void Recorder::finish() {
  service();
  writer_.flush();
  if (unwritten_.dropped() > 0) {
    throw RunError("{} could not be written in time, and has zeros in place of {} packets",
                   writer_.data_path().string(), unwritten_.dropped());
  }
}

}  // namespace talkaround::observe
