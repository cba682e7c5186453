#pragma once

#include <filesystem>
#include <memory>

#include "voice/audio.hpp"

class SndfileHandle;

namespace talkaround::voice {

/// A 16-bit mono WAV file in which audio lies at its time, with silence elsewhere.
class WavTrack {
 public:
  WavTrack(std::filesystem::path file, int rate_hz, const std::string& comment = "");
  ~WavTrack();

  /// In order of time. Audio that nearly joins the last is joined to it, and clock drift is taken
  /// up a sample at a time.
  void write(double start_s, std::span<const std::int16_t> pcm);

  /// Pads or cuts the file to this length.
  void end_at(double end_s);

 private:
  void pad_to(double end_s);
  void append(std::span<const std::int16_t> pcm);

  std::filesystem::path path_;
  int rate_hz_;
  std::unique_ptr<SndfileHandle> file_;
  std::int64_t written_ = 0;
};

/// Fills `audio` from a track's sample `first` on, in steps of 16-bit PCM. It leaves alone what the
/// file lacks.
void read_track(const std::filesystem::path& file, std::int64_t first, std::span<float> audio);

}  // namespace talkaround::voice
