#pragma once

#include <filesystem>
#include <memory>

#include "core/notices.hpp"
#include "voice/audio.hpp"

namespace talkaround::voice {

/// Any file that libsndfile reads, mixed to mono and resampled. Throws an InputError otherwise.
/// A WAV file that holds more than its header claims is read to its end, with a warning.
Pcm read_speech(const std::filesystem::path& file, int rate_hz,
                const NoticeHandler& on_warning = {});

Pcm built_in_speech(int rate_hz);

/// Speaks a recording from its start at every press.
class RecordedMicrophone : public Microphone {
 public:
  /// From the next press on. Without `repeats`, silence follows the recording's end.
  void load(std::shared_ptr<const Pcm> recording, bool repeats);

  void open() override;
  void resume(std::size_t missed_samples) override;
  void read(std::span<std::int16_t> pcm) override;

 private:
  struct Source {
    std::shared_ptr<const Pcm> recording = std::make_shared<Pcm>();
    bool repeats = false;
  };

  Source loaded_;
  Source playing_;
  std::size_t position_ = 0;
};

}  // namespace talkaround::voice
