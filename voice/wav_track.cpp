#include "voice/wav_track.hpp"

#include <algorithm>
#include <array>
#include <sndfile.hh>

#include "core/error.hpp"

namespace talkaround::voice {

WavTrack::WavTrack(std::filesystem::path file, int rate_hz, const std::string& comment)
    : path_(std::move(file)),
      rate_hz_(rate_hz),
      file_(std::make_unique<SndfileHandle>(path_.string(), SFM_WRITE,
                                            SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1, rate_hz)) {
  if (file_->error() != SF_ERR_NO_ERROR) {
    throw RunError("cannot write {}: {}", path_.string(), file_->strError());
  }
  if (!comment.empty()) {
    file_->setString(SF_STR_COMMENT, comment.c_str());
  }
  // The file then plays even if the program is killed.
  file_->command(SFC_SET_UPDATE_HEADER_AUTO, nullptr, SF_TRUE);
}

WavTrack::~WavTrack() = default;

void WavTrack::write(double start_s, std::span<const std::int16_t> pcm) {
  const double gap = start_s * rate_hz_ - static_cast<double>(written_);
  if (gap >= 2) {
    pad_to(start_s);
  } else if (gap >= 1) {
    append(pcm.first(1));
  } else if (gap <= -1) {
    pcm = pcm.subspan(std::min(static_cast<std::size_t>(-gap), pcm.size()));
  }
  append(pcm);
}

void WavTrack::end_at(double end_s) {
  pad_to(end_s);
  sf_count_t length = written_ = std::llround(end_s * rate_hz_);
  file_->command(SFC_FILE_TRUNCATE, &length, sizeof length);
}

void WavTrack::pad_to(double end_s) {
  static constexpr std::array<std::int16_t, 8192> silence{};
  const std::int64_t end = std::llround(end_s * rate_hz_);
  while (written_ < end) {
    append(std::span(silence).first(std::min(end - written_, std::ssize(silence))));
  }
}

void WavTrack::append(std::span<const std::int16_t> pcm) {
  if (file_->write(pcm.data(), std::ssize(pcm)) != std::ssize(pcm)) {
    throw RunError("cannot write {}: {}", path_.string(), file_->strError());
  }
  written_ += std::ssize(pcm);
}

void read_track(const std::filesystem::path& file, std::int64_t first, std::span<float> audio) {
  SndfileHandle track(file.string());
  track.command(SFC_SET_NORM_FLOAT, nullptr, SF_FALSE);
  if (track.seek(first, SEEK_SET) == first) {
    track.read(audio.data(), std::ssize(audio));
  }
}

}  // namespace talkaround::voice
