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

constexpr SampleIndex flushing_zeros = samples_in_filters + 2;

// A radio with one antenna stops receiving at the first zero that goes into its filters, and that
// must not be before the last slot has ended.
SampleIndex zeros_before_of(const RadioSettings& settings) {
  const SampleIndex padding = settings.padding / sample_period;
  return settings.rx_antenna.starts_with("TX/RX")
             ? std::clamp<SampleIndex>(settings.slot_guard / sample_period - samples_in_filters, 0,
                                       padding)
             : padding;
}

SampleIndex zeros_after_of(const RadioSettings& settings) {
  return std::max(flushing_zeros, std::min<SampleIndex>(
                                      settings.slot_guard / sample_period - samples_between_bursts,
                                      settings.padding / sample_period));
}

SampleIndex filling_of(const StreamShape& shape) {
  return static_cast<SampleIndex>(
      std::ceil(static_cast<double>(shape.filling_samples) * sample_rate_hz / shape.rate_hz));
}

}  // namespace

DeviceRadio::DeviceRadio(std::unique_ptr<Device> device, RadioSettings settings)
    : device_(std::move(device)),
      settings_(std::move(settings)),
      transmit_rate_hz_(device_->shape(Direction::transmit).rate_hz),
      zeros_before_(zeros_before_of(settings_)),
      zeros_after_(zeros_after_of(settings_)),
      pause_samples_(zeros_after_ + filling_of(device_->shape(Direction::transmit)) +
                     samples_between_bursts),
      from_device_(device_->shape(Direction::receive).rate_hz, sample_rate_hz),
      to_device_(sample_rate_hz, transmit_rate_hz_),
      received_(packet_samples_at(device_->shape(Direction::receive).rate_hz)) {
  follow_tuning();
}

DeviceRadio::~DeviceRadio() {
  try {
    end_burst_before(std::numeric_limits<SampleIndex>::max());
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
  end_burst_before(std::numeric_limits<SampleIndex>::max());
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
    if (next_sample_) {
      // Whatever starts sooner would be late after the next packet, and so has been handed over.
      end_burst_before(*next_sample_ + (settings_.transmit_lead + longest_packet) / sample_period);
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
  end_burst_before(burst.first);
  const SampleIndex first =
      is_burst_open_ ? free_from_ : std::max(burst.first - zeros_before_, free_from_);
  if (!next_sample_ || burst.first < *next_sample_ + settings_.transmit_lead / sample_period ||
      burst.first + zeros_after_ + samples_between_bursts < first || burst.end() <= first ||
      device_->would_send_late(device_time_of(first))) {
    ++counters_.late_bursts;
    return;
  }
  // Where a timing correction has eaten into the guard, the start of the burst's ramp goes.
  const auto kept = burst.samples.subspan(std::max<SampleIndex>(first - burst.first, 0));
  padded_.assign(std::max<SampleIndex>(burst.first - first, 0), Sample());
  padded_.insert(padded_.end(), kept.begin(), kept.end());
  has_counted_late_burst_ = false;
  const bool ends_within_guard = pause_samples_ <= settings_.slot_guard / sample_period;
  send(first, {.starts_burst = !is_burst_open_, .ends_burst = ends_within_guard});
} catch (const std::exception& error) {
  throw RadioLost("the radio failed: {}", error.what());
}

Instant DeviceRadio::device_time_of(SampleIndex sample) const {
  return time_of_sample(sample - time_offset_ - nearest_sample(Instant{settings_.pipeline_delay}));
}

// Unless a burst that starts then would have to be joined to it.
void DeviceRadio::end_burst_before(SampleIndex next_start) {
  if (is_burst_open_ && next_start >= free_from_ + pause_samples_) {
    padded_.clear();
    send(free_from_, {.starts_burst = false, .ends_burst = true});
  }
}

// Every write bears its time. After a late packet, untimed ones would go on the air at once,
// outside the slot.
void DeviceRadio::send(SampleIndex first, Piece piece) {
  is_burst_open_ = !piece.ends_burst;
  free_from_ = first + std::ssize(padded_) + (piece.ends_burst ? pause_samples_ : 0);
  padded_.resize(padded_.size() + (piece.ends_burst ? zeros_after_ : 0));
  const SampleBlock ticks = to_device_.convert_burst(device_time_of(first), padded_, piece);
  std::size_t sent = 0;
  for (int fruitless = 0; sent < ticks.samples.size() && fruitless < most_fruitless_writes;) {
    const Instant time =
        time_of_tick(ticks.first + static_cast<SampleIndex>(sent), transmit_rate_hz_);
    const std::size_t taken = device_->write(time, ticks.samples.subspan(sent),
                                             {piece.starts_burst && sent == 0, piece.ends_burst});
    sent += taken;
    fruitless += static_cast<int>(taken == 0);
  }
  if (sent < ticks.samples.size()) {
    ++counters_.underflows;
    is_burst_open_ = false;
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
