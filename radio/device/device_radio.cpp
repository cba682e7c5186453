#include "radio/device/device_radio.hpp"

#include <algorithm>

namespace talkaround::radio {
namespace {

constexpr int most_restarts_in_a_row = 20;
constexpr int most_reads_for_a_packet = 1000;
constexpr int most_fruitless_writes = 3;

// A transmitter looks at a burst's time only once the last burst has ended, and by then that time
// must still lie ahead.
constexpr SampleIndex samples_between_bursts = 2;

}  // namespace

DeviceRadio::DeviceRadio(std::unique_ptr<Device> device, RadioSettings settings)
    : device_(std::move(device)),
      settings_(std::move(settings)),
      transmit_rate_hz_(device_->shape(Direction::transmit).rate_hz),
      from_device_(device_->shape(Direction::receive).rate_hz, sample_rate_hz),
      to_device_(sample_rate_hz, transmit_rate_hz_),
      received_(packet_samples_at(device_->shape(Direction::receive).rate_hz)) {
  follow_tuning();
}

DeviceRadio::~DeviceRadio() {
  try {
    if (is_streaming_) {
      device_->stop_receiving();
    }
  } catch (const std::exception&) {
    // The radio is out of reach, so there is nothing left to stop.
  }
}

void DeviceRadio::follow_tuning() {
  from_device_.set_shift(-device_->shape(Direction::receive).offset_hz);
  to_device_.set_shift(device_->shape(Direction::transmit).offset_hz);
}

void DeviceRadio::tune(std::int64_t offset_hz) try {
  device_->tune(settings_.frequency_hz + static_cast<double>(offset_hz));
  follow_tuning();
} catch (const InputError&) {
  throw;
} catch (const std::exception& error) {
  throw RadioLost("the radio failed: {}", error.what());
}

std::optional<SampleBlock> DeviceRadio::receive() {
  try {
    if (!is_streaming_) {
      restart_stream();
    }
    drain_reports();
    const int restarts_before = counters_.restarts;
    for (int reads = 0; reads < most_reads_for_a_packet &&
                        counters_.restarts - restarts_before < most_restarts_in_a_row;
         ++reads) {
      const SampleBlock packet = from_device_.pull(longest_packet / sample_period);
      if (!packet.samples.empty()) {
        // The filter rounds an overload's flat tops off, and by those an overload is recognised.
        delivered_.resize(packet.samples.size());
        std::ranges::transform(packet.samples, delivered_.begin(), clipped);
        return on_our_clock({packet.first, delivered_});
      }
      read_packet();
    }
  } catch (const std::exception& error) {
    throw RadioLost("the radio failed: {}", error.what());
  }
  throw RadioLost("the radio has stopped sending samples, and restarting its stream did not help");
}

void DeviceRadio::read_packet() {
  const Reading reading = device_->read(received_);
  if (reading.count > 0) {
    from_device_.push(reading.first, std::span(received_).first(reading.count));
  }
  if (reading.has_stopped) {
    ++counters_.restarts;
    restart_stream();
  }
}

SampleBlock DeviceRadio::on_our_clock(SampleBlock packet) {
  packet.first += time_offset_;
  if (next_sample_ && packet.first < *next_sample_) {
    time_offset_ += *next_sample_ + sample_rate_hz - packet.first;
    packet.first = *next_sample_ + sample_rate_hz;
  }
  counters_.overflows += static_cast<int>(next_sample_ && packet.first != *next_sample_);
  next_sample_ = packet.end();
  return packet;
}

void DeviceRadio::restart_stream() {
  if (std::exchange(is_streaming_, true)) {
    device_->stop_receiving();
  }
  device_->start_receiving();
}

void DeviceRadio::transmit(const SampleBlock& burst) try {
  if (!settings_.may_transmit) {
    return;
  }
  if (!next_sample_ || burst.first < *next_sample_ + settings_.transmit_lead / sample_period ||
      burst.first + settings_.padding / sample_period + samples_between_bursts < free_from_ ||
      burst.end() <= free_from_) {
    ++counters_.late_bursts;
    return;
  }
  const SampleBlock whole = padded(burst);
  free_from_ = whole.end() + samples_between_bursts;
  has_counted_late_burst_ = false;
  const SampleIndex delay = nearest_sample(Instant{settings_.pipeline_delay});
  send(to_device_.convert_burst(time_of_sample(whole.first - time_offset_ - delay), whole.samples));
} catch (const std::exception& error) {
  throw RadioLost("the radio failed: {}", error.what());
}

// The zeros after a burst come first, since a transmitter that has just been on needs no settling.
// Where a timing correction has eaten into the guard, the start of the burst's ramp goes as well.
SampleBlock DeviceRadio::padded(const SampleBlock& burst) {
  const SampleIndex padding = settings_.padding / sample_period;
  const SampleIndex first = std::max(burst.first - padding, free_from_);
  const SampleIndex zeros_after = std::clamp<SampleIndex>(
      settings_.slot_guard / sample_period - samples_between_bursts, 0, padding);
  const auto kept = burst.samples.subspan(std::max<SampleIndex>(first - burst.first, 0));
  padded_.assign(std::max<SampleIndex>(burst.first - first, 0), Sample());
  padded_.insert(padded_.end(), kept.begin(), kept.end());
  padded_.resize(padded_.size() + zeros_after);
  return {first, padded_};
}

// Every write bears its time. After a late packet, untimed ones would go on the air at once,
// outside the slot.
void DeviceRadio::send(const SampleBlock& ticks) {
  std::size_t sent = 0;
  for (int fruitless = 0; sent < ticks.samples.size() && fruitless < most_fruitless_writes;) {
    const Instant first =
        time_of_tick(ticks.first + static_cast<SampleIndex>(sent), transmit_rate_hz_);
    const std::size_t taken = device_->write(first, ticks.samples.subspan(sent), sent == 0);
    sent += taken;
    fruitless += static_cast<int>(taken == 0);
  }
  if (sent < ticks.samples.size()) {
    ++counters_.underflows;
    device_->abandon_burst();
  }
}

void DeviceRadio::drain_reports() {
  if (!settings_.may_transmit) {
    return;
  }
  while (const std::optional<BurstReport> report = device_->next_report()) {
    if (report == BurstReport::late) {
      // Some devices report each packet of a late burst on its own.
      counters_.late_bursts += static_cast<int>(!std::exchange(has_counted_late_burst_, true));
    } else if (report == BurstReport::damaged) {
      ++counters_.underflows;
    }
  }
}

}  // namespace talkaround::radio
