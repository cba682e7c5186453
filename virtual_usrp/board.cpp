#include "virtual_usrp/board.hpp"

namespace talkaround::radio {

VirtualBoard::VirtualBoard(VirtualBoardSettings settings) : settings_(std::move(settings)) {}

SampleIndex VirtualBoard::ticks() {
  const SampleIndex count =
      has_joined()
          ? next_air_sample_ + ticks_less_air_ + settings_.antenna.transmit_lead / sample_period
          : (std::chrono::steady_clock::now() - powered_on_) / sample_period;
  if (pulse_ticks_and_time_ && count >= pulse_ticks_and_time_->first) {
    time_less_ticks_ = pulse_ticks_and_time_->second - pulse_ticks_and_time_->first;
    pulse_ticks_and_time_.reset();
  }
  return count;
}

SampleIndex VirtualBoard::now() {
  was_time_read_ = true;
  const SampleIndex count = ticks();
  return count + time_less_ticks_.value_or(0);
}

SampleIndex VirtualBoard::last_pulse() {
  const SampleIndex pulse = settings_.has_pulses ? ticks() / sample_rate_hz * sample_rate_hz : 0;
  return pulse + time_less_ticks_.value_or(0);
}

void VirtualBoard::set_time(SampleIndex time) { time_less_ticks_ = time - ticks(); }

void VirtualBoard::set_time_at_next_pulse(SampleIndex time) {
  if (settings_.has_pulses) {
    pulse_ticks_and_time_ = {(ticks() / sample_rate_hz + 1) * sample_rate_hz, time};
  }
}

SampleBlock VirtualBoard::pull() {
  const SampleIndex ticks_before = ticks();
  if (!antenna_) {
    antenna_.emplace(settings_.antenna, [](const std::string& /*notice*/) {});
  }
  const std::optional<SampleBlock> block = antenna_->receive();
  if (!block) {
    throw RadioLost("the air has ended");
  }
  if (!has_joined()) {
    first_air_sample_ = block->first;
    // A clock that nobody has seen yet can take the air's count, which makes a run repeatable.
    ticks_less_air_ = was_time_read_ || time_less_ticks_ || pulse_ticks_and_time_
                          ? ticks_before - block->first
                          : 0;
  }
  next_air_sample_ = block->end();
  packet_.assign(block->samples.begin(), block->samples.end());
  add_own_bursts(block->first);
  return {block->first + ticks_less_air_ + time_less_ticks_.value_or(0), packet_};
}

void VirtualBoard::add_own_bursts(SampleIndex air_sample) {
  const auto gain = static_cast<float>(db_to_amplitude(-settings_.loop_loss_db));
  for (const auto& [first, samples] : own_bursts_) {
    const SampleIndex end = std::min(next_air_sample_, first + std::ssize(samples));
    for (SampleIndex index = std::max(air_sample, first); index < end; ++index) {
      packet_[index - air_sample] += gain * samples[index - first];
    }
  }
  std::erase_if(own_bursts_, [this](const auto& burst) {
    return burst.first + std::ssize(burst.second) <= next_air_sample_;
  });
}

void VirtualBoard::radiate(SampleIndex time, std::vector<Sample> samples) {
  const SampleIndex first =
      time - time_less_ticks_.value_or(0) - ticks_less_air_ + settings_.pipeline_delay_samples;
  antenna_->transmit({first, samples});
  own_bursts_.emplace_back(first, std::move(samples));
}

bool VirtualBoard::take_fault(Fault fault) {
  const double elapsed_s =
      has_joined() ? to_seconds((next_air_sample_ - *first_air_sample_) * sample_period) : -1;
  const auto found = std::ranges::find_if(settings_.faults, [&](const TimedFault& each) {
    return each.fault == fault && each.at_s <= elapsed_s;
  });
  if (found == settings_.faults.end()) {
    return false;
  }
  settings_.faults.erase(found);
  return true;
}

}  // namespace talkaround::radio
