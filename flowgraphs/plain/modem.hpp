#pragma once

#include <memory>

#include "flowgraphs/plain_settings.hpp"
#include "voice/audio.hpp"

// Speech to samples and back, alike for both modes. Samples are at `sample_rate_hz`.
namespace talkaround::flowgraphs::plain {

using phy::narrowband::Reception;
using phy::narrowband::speech_rate_hz;

/// A frame of M17 that was lost is concealed, and a fade in FM is silent.
using SpeechOutlet = phy::narrowband::Outlet<voice::Pcm>;

Duration frame_duration_of(Mode mode);

inline std::size_t speech_samples_in(Duration span) { return span * speech_rate_hz / 1s; }

/// Makes one transmission.
class Sender {
 public:
  static std::unique_ptr<Sender> create(const Settings& settings);
  virtual ~Sender() = default;

  /// Takes one frame. The samples follow on from the last, and last until the next call.
  virtual std::span<const Sample> send(voice::Pcm frame, bool is_last) = 0;
};

/// Makes one transmission of all this speech, a frame at a time.
void send_speech(const Settings& settings, std::span<const std::int16_t> speech,
                 const std::function<void(std::span<const Sample>)>& on_samples);

class Listener {
 public:
  static std::unique_ptr<Listener> create(const Settings& settings, SpeechOutlet outlet);
  virtual ~Listener() = default;

  /// Any number at a time.
  virtual void push(std::span<const Sample> samples) = 0;
  /// Ends the transmission that is going on.
  virtual void flush() = 0;
  /// Whether FM with another CTCSS tone is on the channel.
  virtual bool hears_other_tone() const = 0;
};

}  // namespace talkaround::flowgraphs::plain
