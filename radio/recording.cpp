#include "radio/recording.hpp"

#include "core/files.hpp"

namespace talkaround::radio {
namespace {

constexpr std::size_t block_samples = 8192;

// Within what the receiver takes for a clock error.
constexpr double rate_tolerance = 50e-6;

}  // namespace

RecordingReader::RecordingReader(Recording recording, NoticeHandler on_warning)
    : recording_(std::move(recording)),
      on_warning_(std::move(on_warning)),
      samples_(block_samples) {
  const std::string& type = recording_.datatype;
  if (type == "ci16_le" || type == "ci16") {
    integers_.resize(2 * block_samples);
  } else if (type != "cf32_le" && type != "cf32") {
    throw InputError("{} holds samples of type {}, and only cf32_le and ci16_le can be read",
                     recording_.data.string(), type);
  }
  if (!(std::abs(recording_.rate_hz / sample_rate_hz - 1) <= rate_tolerance)) {
    throw InputError("{} has {} samples a second, and only {} can be read",
                     recording_.data.string(), recording_.rate_hz, sample_rate_hz);
  }
  file_ = open_input(recording_.data);
}

std::optional<SampleBlock> RecordingReader::read() {
  const std::span<std::byte> target = integers_.empty()
                                          ? std::as_writable_bytes(std::span(samples_))
                                          : std::as_writable_bytes(std::span(integers_));
  file_.read(reinterpret_cast<char*>(target.data()), std::ssize(target));
  if (file_.bad()) {
    throw RunError("cannot read {} beyond sample {}", recording_.data.string(), position_);
  }
  const std::size_t sample_bytes = target.size() / block_samples;
  const auto bytes = static_cast<std::size_t>(file_.gcount());
  if (bytes % sample_bytes != 0) {
    on_warning_(fmt::format("{} ends in the middle of a sample", recording_.data.string()));
  }
  for (std::size_t i = 0; i < integers_.size() / 2; ++i) {
    samples_[i] = Sample(integers_[2 * i], integers_[2 * i + 1]) / 32768.0f;
  }
  const SampleBlock block{position_, std::span(samples_).first(bytes / sample_bytes)};
  position_ = block.end();
  return block.samples.empty() ? std::nullopt : std::optional(block);
}

}  // namespace talkaround::radio
