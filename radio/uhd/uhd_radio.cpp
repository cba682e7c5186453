#include "radio/uhd/uhd_radio.hpp"

#include <algorithm>
#include <uhd/exception.hpp>
#include <uhd/stream.hpp>

namespace talkaround::radio {
namespace {

// A hundred packets overdue.
constexpr double quiet_after_s = 0.1;
constexpr int most_restarts_in_a_row = 20;
constexpr int most_errors_in_a_row = 1000;

constexpr double send_timeout_s = 0.01;
constexpr int most_send_attempts = 3;

}  // namespace

UhdRadio::UhdRadio(UhdSettings settings, NoticeHandler on_notice)
    : usrp_(std::move(settings), std::move(on_notice)),
      receiver_(usrp_.open_receiver()),
      transmitter_(usrp_.settings().may_transmit ? usrp_.open_transmitter() : nullptr),
      received_(longest_packet / sample_period) {}

UhdRadio::~UhdRadio() {
  try {
    end_burst();
    if (is_streaming_) {
      receiver_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
    }
  } catch (const std::exception&) {
    // The radio is out of reach, so there is nothing left to stop.
  }
}

std::optional<SampleBlock> UhdRadio::receive() try {
  if (!is_streaming_) {
    restart_stream();
  }
  drain_transmit_reports();
  const int restarts_before = counters_.restarts;
  for (int errors = 0; errors < most_errors_in_a_row &&
                       counters_.restarts - restarts_before < most_restarts_in_a_row;
       ++errors) {
    if (const std::optional<SampleBlock> packet = read_packet()) {
      return packet;
    }
  }
  throw RadioLost("the radio has stopped sending samples, and restarting its stream did not help");
} catch (const uhd::exception& error) {
  throw RadioLost("the radio failed: {}", error.what());
}

std::optional<SampleBlock> UhdRadio::read_packet() {
  uhd::rx_metadata_t metadata;
  const std::size_t count =
      receiver_->recv(received_.data(), received_.size(), metadata, quiet_after_s, true);
  // After these three, nothing more would come. Other errors only lose samples, as the time shows.
  if (metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_TIMEOUT ||
      metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND ||
      metadata.error_code == uhd::rx_metadata_t::ERROR_CODE_BROKEN_CHAIN) {
    ++counters_.restarts;
    restart_stream();
  }
  if (count == 0 || !metadata.has_time_spec) {
    return std::nullopt;
  }
  SampleIndex first = metadata.time_spec.to_ticks(sample_rate_hz) + time_offset_;
  // A stream may restart half way between samples, where rounding can go either way.
  if (next_sample_ && std::abs(first - *next_sample_) <= 1) {
    first = *next_sample_;
  }
  if (next_sample_ && first < *next_sample_) {
    time_offset_ += *next_sample_ + sample_rate_hz - first;
    first = *next_sample_ + sample_rate_hz;
  }
  counters_.overflows += static_cast<int>(next_sample_ && first != *next_sample_);
  const SampleBlock packet{first, std::span(received_).first(count)};
  next_sample_ = packet.end();
  return packet;
}

void UhdRadio::restart_stream() {
  if (std::exchange(is_streaming_, true)) {
    receiver_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  }
  receiver_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
}

void UhdRadio::transmit(const SampleBlock& burst) try {
  const UhdSettings& settings = usrp_.settings();
  if (!transmitter_) {
    return;
  }
  if (!next_sample_ || burst.first < *next_sample_ + settings.transmit_lead / sample_period) {
    ++counters_.late_bursts;
    return;
  }
  const SampleIndex padding = settings.padding / sample_period;
  padded_.assign(burst.samples.size() + 2 * padding, Sample());
  std::ranges::copy(burst.samples, padded_.begin() + padding);
  has_counted_late_burst_ = false;
  send_padded(burst.first - time_offset_ - padding -
              nearest_sample(Instant{settings.pipeline_delay}));
} catch (const uhd::exception& error) {
  throw RadioLost("the radio failed: {}", error.what());
}

// In one timed call, so that every packet bears its time. After a late packet, untimed ones would
// go on the air at once, outside the slot.
void UhdRadio::send_padded(SampleIndex first) {
  uhd::tx_metadata_t metadata;
  metadata.has_time_spec = true;
  metadata.end_of_burst = true;
  is_burst_open_ = true;
  std::size_t sent = 0;
  for (int attempt = 0; attempt < most_send_attempts && sent < padded_.size(); ++attempt) {
    metadata.start_of_burst = sent == 0;
    metadata.time_spec =
        uhd::time_spec_t::from_ticks(first + static_cast<SampleIndex>(sent), sample_rate_hz);
    sent += transmitter_->send(&padded_[sent], padded_.size() - sent, metadata, send_timeout_s);
  }
  is_burst_open_ = sent < padded_.size();
  counters_.underflows += static_cast<int>(is_burst_open_);
  end_burst();
}

void UhdRadio::end_burst() {
  if (std::exchange(is_burst_open_, false)) {
    uhd::tx_metadata_t metadata;
    metadata.end_of_burst = true;
    transmitter_->send(padded_.data(), 0, metadata, send_timeout_s);
  }
}

void UhdRadio::drain_transmit_reports() {
  uhd::async_metadata_t report{};
  while (transmitter_ && transmitter_->recv_async_msg(report, 0)) {
    if (report.event_code == uhd::async_metadata_t::EVENT_CODE_TIME_ERROR) {
      // Each packet of a late burst is reported on its own.
      counters_.late_bursts += static_cast<int>(!std::exchange(has_counted_late_burst_, true));
    } else if (report.event_code != uhd::async_metadata_t::EVENT_CODE_BURST_ACK) {
      ++counters_.underflows;
    }
  }
}

}  // namespace talkaround::radio
