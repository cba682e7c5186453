#include "phy/fm/receiver.hpp"

#include <algorithm>
#include <numeric>

namespace talkaround::phy::fm {
namespace {

// Longer than M17's preamble, which is a plain tone, and the data that gives it away.
constexpr Duration opening_time = 120ms;
// A fade that is shorter than this is silent, but does not end the transmission.
constexpr Duration closing_time = 300ms;
constexpr std::size_t most_held_frames = 400ms / frame_duration;

constexpr double roughness_memory_frames = 2;
constexpr double squelch_hysteresis_db = 2;

// A digital radio may open the squelch with its bare carrier. It is found out if data soon fills
// this share of the latest frames.
constexpr double data_memory_frames = 15;
constexpr double most_data_share = 0.4;
constexpr int longest_data_lead_frames = 1s / frame_duration;

}  // namespace

Receiver::Receiver(const Channel& channel, Outlet outlet)
    : channel_(channel), outlet_(std::move(outlet)), discriminator_(channel) {}

void Receiver::push(std::span<const Sample> samples) {
  discriminator_.push(samples);
  while (std::optional<Discriminator::Frame> frame = discriminator_.poll_frame()) {
    handle_frame(std::move(*frame));
  }
}

void Receiver::flush() { close(); }

// The squelch judges the noise on the envelope. The usual place, above the speech, is quiet in any
// recording that has passed a narrow filter, with a carrier or without.
void Receiver::handle_frame(Discriminator::Frame frame) {
  // The frame in which a carrier rises is rougher than any noise.
  roughness_ +=
      (std::min(frame.roughness, 1.5 * roughness_of_noise) - roughness_) / roughness_memory_frames;
  const bool has_carrier =
      channel_.squelch_db == 0 ||
      roughness_ < roughness_at(channel_.squelch_db - (reception_ ? squelch_hysteresis_db : 0));
  const double cfo_hz = std::reduce(frame.frequencies_hz.begin(), frame.frequencies_hz.end(), 0.0) /
                        tuned_frame_samples;
  watch_.push(frame);
  held_.push_back({frames_++, speech_of(frame.frequencies_hz), has_carrier, cfo_hz, frame.power});
  follow_squelch(has_carrier);
  if (reception_) {
    for (const Heard& heard : std::exchange(held_, {})) {
      pass_on(heard);
    }
  }
  while (!held_.empty() && (held_.size() > most_held_frames || !held_.front().has_carrier)) {
    held_.pop_front();
  }
}

std::vector<std::int16_t> Receiver::speech_of(std::span<float> frequencies_hz) {
  for (float& value : frequencies_hz) {
    value = emphasis_.remove(value);
  }
  const std::span<float> speech = to_speech_rate_.process(frequencies_hz);
  high_pass_.process(speech);
  std::vector<std::int16_t> pcm(speech.size());
  std::ranges::transform(speech, pcm.begin(), [this](float value) {
    return static_cast<std::int16_t>(std::clamp<double>(
        value * full_deviation_pcm / channel_.peak_deviation_hz(), INT16_MIN, INT16_MAX));
  });
  return pcm;
}

void Receiver::follow_squelch(bool has_carrier) {
  const bool is_squelched = channel_.squelch_db > 0;
  const bool is_data = has_carrier && is_squelched && watch_.hears_data();
  data_share_ += ((is_data ? 1 : 0) - data_share_) / data_memory_frames;
  const std::optional<double> tone_hz = has_carrier ? watch_.tone_hz() : std::nullopt;
  hears_other_tone_ = tone_hz && channel_.ctcss_hz && tone_hz != channel_.ctcss_hz;
  const bool is_wanted =
      has_carrier && !is_data && (!channel_.ctcss_hz || tone_hz == channel_.ctcss_hz);
  wanted_for_ = is_wanted ? wanted_for_ + frame_duration : 0s;
  unwanted_for_ = is_wanted ? 0s : unwanted_for_ + frame_duration;
  if (!reception_) {
    if (is_wanted && (!is_squelched || wanted_for_ >= opening_time)) {
      reception_ = {.first = discriminator_.first_of(held_.front().number)};
    }
    return;
  }
  tone_counts_[tone_hz] += has_carrier ? 1 : 0;
  if (data_share_ > most_data_share && reception_->frames < longest_data_lead_frames) {
    reception_->other_content = "a digital signal";
    close();
  } else if (unwanted_for_ >= closing_time) {
    close();
  }
}

void Receiver::pass_on(const Heard& heard) {
  narrowband::Reception& reception = reception_.value();
  if (heard.has_carrier) {
    reception.count_frame(discriminator_.first_of(heard.number + 1), heard.cfo_hz, heard.power);
  }
  outlet_.on_frame(reception, discriminator_.first_of(heard.number),
                   heard.has_carrier ? heard.pcm : std::vector<std::int16_t>(heard.pcm.size()));
}

void Receiver::close() {
  if (std::optional<narrowband::Reception> reception = std::exchange(reception_, std::nullopt)) {
    const auto commonest =
        std::ranges::max_element(tone_counts_, {}, [](const auto& each) { return each.second; });
    reception->ctcss_hz = commonest != tone_counts_.end() ? commonest->first : std::nullopt;
    tone_counts_.clear();
    outlet_.on_end(*reception);
  }
}

}  // namespace talkaround::phy::fm
