#include "radio/drivers/reconnecting_radio.hpp"

#include <thread>

namespace talkaround::radio {
namespace {

// While the radio is away, time moves in steps of this length.
constexpr Duration absent_step = 100ms;
constexpr int steps_between_tries = 10;

}  // namespace

ReconnectingRadio::ReconnectingRadio(Opener open, NoticeHandler on_notice,
                                     const std::stop_token& stop)
    : open_(std::move(open)),
      on_notice_(std::move(on_notice)),
      pass_stop_on_(stop, [this] { stop_.request_stop(); }),
      radio_(open_(stop_.get_token())) {}

std::optional<SampleBlock> ReconnectingRadio::receive() {
  if (!radio_ && search_.valid() && search_.wait_for(absent_step) == std::future_status::ready) {
    take_up(search_.get());
  }
  if (radio_) {
    try {
      if (std::exchange(needs_tuning_, false)) {
        radio_->tune(offset_hz_);
      }
      std::optional<SampleBlock> packet = radio_->receive();
      if (packet) {
        packet->first += time_offset_;
        next_sample_ = packet->end();
      }
      return packet;
    } catch (const RadioLost& loss) {
      if (!next_sample_) {
        throw;
      }
      begin_search(loss);
    }
  }
  if (stop_.stop_requested()) {
    return std::nullopt;
  }
  next_sample_ = next_sample_.value() + absent_step / sample_period;
  return SampleBlock{*next_sample_ - 1, {&silence_, 1}};
}

void ReconnectingRadio::transmit(const SampleBlock& burst) try {
  if (radio_) {
    radio_->transmit({burst.first - time_offset_, burst.samples});
  } else {
    ++earlier_.late_bursts;
  }
} catch (const RadioLost&) {
  // The packet in hand belongs to this radio, so the next `receive` is left to find the loss.
  ++earlier_.late_bursts;
}

void ReconnectingRadio::tune(std::int64_t offset_hz) try {
  offset_hz_ = offset_hz;
  needs_tuning_ = true;
  if (radio_) {
    radio_->tune(offset_hz);
    needs_tuning_ = false;
  }
} catch (const RadioLost&) {
  // The next `receive` tries again.
}

RadioCounters ReconnectingRadio::counters() const {
  const RadioCounters now = radio_ ? radio_->counters() : RadioCounters();
  return {earlier_.late_bursts + now.late_bursts, earlier_.overflows + now.overflows,
          earlier_.underflows + now.underflows, earlier_.restarts + now.restarts};
}

void ReconnectingRadio::begin_search(const RadioLost& loss) {
  on_notice_(fmt::format("{}; going on without it, and trying to reconnect", loss.what()));
  earlier_ = counters();
  search_ = std::async(std::launch::async, &ReconnectingRadio::search, this, std::move(radio_));
}

// Closing and opening can each take seconds. Only a first packet proves that the radio is back.
ReconnectingRadio::Found ReconnectingRadio::search(std::unique_ptr<Radio> lost) const {
  lost.reset();
  while (!stop_.stop_requested()) {
    try {
      std::unique_ptr<Radio> radio = open_(stop_.get_token());
      if (const std::optional<SampleBlock> packet = radio->receive()) {
        return {std::move(radio), packet->end()};
      }
    } catch (const std::exception&) {
      // It is still away, which the user has been told.
    }
    for (int step = 0; step < steps_between_tries && !stop_.stop_requested(); ++step) {
      std::this_thread::sleep_for(absent_step);
    }
  }
  return {};
}

void ReconnectingRadio::take_up(Found found) {
  if (!found.radio) {
    return;
  }
  radio_ = std::move(found.radio);
  time_offset_ = next_sample_.value() + absent_step / sample_period - found.next_sample;
  needs_tuning_ = offset_hz_ != 0;
  ++earlier_.restarts;
  on_notice_("the radio is back");
}

}  // namespace talkaround::radio
