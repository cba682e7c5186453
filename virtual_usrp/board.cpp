#include "virtual_usrp/board.hpp"

#include <uhd/utils/log.hpp>

#include "core/frequency.hpp"

namespace talkaround::virtual_usrp {
namespace {

constexpr double widest_signal_hz = 200e3;

/// With a gain of 1 for faint signals, so that levels stay the scenario's.
void amplify(const amplifier::Amplifier& amplifier, std::span<Sample> samples) {
  const double faint = db_to_amplitude(amplifier.points().front().input_dbfs);
  const auto restoring_gain = static_cast<float>(faint / std::abs(amplifier.output_for(faint)));
  amplifier.amplify(samples);
  for (Sample& sample : samples) {
    sample *= restoring_gain;
  }
}

}  // namespace

bool Chain::reaches(double frequency_hz) const {
  return 2 * std::abs(frequency_hz - centre_hz()) + widest_signal_hz <=
         std::max<double>(rate_hz, sample_rate_hz);
}

Board::Board(BoardSettings settings) : settings_(std::move(settings)) {}

Board::~Board() { hand_over_unsent(); }

SampleIndex Board::ticks() {
  const SampleIndex count =
      has_joined()
          ? next_air_sample_ + ticks_less_air_ + settings_.antenna.transmit_lead / sample_period
          : (std::chrono::steady_clock::now() - powered_on_) / sample_period;
  if (pulse_ticks_and_time_ && count >= pulse_ticks_and_time_->first) {
    time_less_ticks_ = pulse_ticks_and_time_->second - pulse_ticks_and_time_->first;
    pulse_ticks_and_time_.reset();
    busy_until.reset();
  }
  return count;
}

SampleIndex Board::now() {
  was_time_read_ = true;
  const SampleIndex count = ticks();
  return count + time_less_ticks_.value_or(0);
}

SampleIndex Board::last_pulse() {
  const SampleIndex pulse = settings_.has_pulses ? ticks() / sample_rate_hz * sample_rate_hz : 0;
  return pulse + time_less_ticks_.value_or(0);
}

void Board::set_time(SampleIndex time) {
  time_less_ticks_ = time - ticks();
  busy_until.reset();
}

void Board::set_time_at_next_pulse(SampleIndex time) {
  if (settings_.has_pulses) {
    pulse_ticks_and_time_ = {(ticks() / sample_rate_hz + 1) * sample_rate_hz, time};
  }
}

radio::SampleBlock Board::pull(std::size_t most) {
  const SampleIndex ticks_before = ticks();
  if (!antenna_) {
    antenna_.emplace(settings_.antenna, [](const std::string& /*notice*/) {});
  }
  hand_over_unsent();
  const std::optional<radio::SampleBlock> block = antenna_->receive_up_to(most);
  if (!block) {
    throw radio::RadioLost("the air has ended");
  }
  follow_tuning();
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

double Board::air_frequency_hz() const {
  return settings_.air_frequency_hz.value_or(
      antenna_ ? antenna_->air_frequency_hz().value_or(default_frequency_hz)
               : default_frequency_hz);
}

// The hub carries one band for each site. It stays the site's own while the stream holds it.
void Board::follow_tuning() {
  const Chain& chain = rx.has_stream ? rx : tx;
  const std::int64_t offset_hz =
      chain.reaches(air_frequency_hz()) ? 0 : std::llround(chain.centre_hz() - air_frequency_hz());
  if (std::exchange(channel_offset_hz_, offset_hz) == offset_hz) {
    return;
  }
  antenna_->tune(offset_hz);
  if (!has_joined()) {
    UHD_LOG_WARNING("VIRTUAL",
                    fmt::format("Tuned to {:.4f} MHz, but the air is at {:.4f} MHz. Only radios "
                                "near that frequency will be heard.",
                                chain.centre_hz() / 1e6, air_frequency_hz() / 1e6));
  }
}

void Board::add_own_bursts(SampleIndex air_sample) {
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

void Board::radiate(const radio::SampleBlock& block) {
  if (is_receiving && rx.antenna != model().traits.receive_only_antenna &&
      !model().traits.switches_antenna) {
    return;
  }
  const SampleIndex delayed = block.first + settings_.pipeline_delay_samples;
  const SampleIndex past = std::clamp<SampleIndex>(now() - delayed, 0, std::ssize(block.samples));
  const std::span<const Sample> samples = block.samples.subspan(past);
  const SampleIndex first = delayed + past - time_less_ticks_.value_or(0) - ticks_less_air_;
  if (first < unsent_from_ || first > unsent_from_ + std::ssize(unsent_)) {
    hand_over_unsent();
    unsent_from_ = first;
  }
  const auto offset = static_cast<std::size_t>(first - unsent_from_);
  unsent_.resize(std::max(unsent_.size(), offset + samples.size()));
  for (std::size_t index = 0; index < samples.size(); ++index) {
    unsent_[offset + index] += samples[index];
  }
}

// The air makes a radio deaf for all that it hands over. With an antenna of its own, a receiver is
// not disturbed by zeros.
void Board::hand_over_unsent() {
  if (rx.antenna == model().traits.receive_only_antenna) {
    const auto signal = std::ranges::find_if(unsent_, [](Sample each) { return each != Sample(); });
    unsent_from_ += signal - unsent_.begin();
    unsent_.erase(unsent_.begin(), signal);
  }
  if (!unsent_.empty()) {
    if (settings_.amplifier) {
      amplify(*settings_.amplifier, unsent_);
    }
    antenna_->transmit({unsent_from_, unsent_});
    own_bursts_.emplace_back(unsent_from_, std::exchange(unsent_, {}));
  }
}

bool Board::take_fault(Fault fault) {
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

}  // namespace talkaround::virtual_usrp
