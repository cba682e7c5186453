#pragma once

#include <deque>
#include <map>

#include "phy/fm/discriminator.hpp"
#include "phy/fm/modulation_watch.hpp"

namespace talkaround::phy::fm {

/// Each frame is `frame_duration` of speech.
using Outlet = narrowband::Outlet<std::vector<std::int16_t>>;

/// Gives the speech on one channel while its squelch is open. It keeps what came while the squelch
/// made up its mind, so no word is clipped.
class Receiver {
 public:
  Receiver(const Channel& channel, Outlet outlet);

  /// Any number at a time.
  void push(std::span<const Sample> samples);
  /// Ends the transmission that is going on, as at the end of a recording.
  void flush();

  /// Whether a carrier has a tone that keeps this squelch shut.
  bool hears_other_tone() const { return hears_other_tone_; }

 private:
  struct Heard {
    std::int64_t number;
    std::vector<std::int16_t> pcm;
    bool has_carrier;
    double cfo_hz;
    double power;
  };

  void handle_frame(Discriminator::Frame frame);
  std::vector<std::int16_t> speech_of(std::span<float> frequencies_hz);
  void follow_squelch(bool has_carrier);
  void pass_on(const Heard& heard);
  void close();

  Channel channel_;
  Outlet outlet_;
  Discriminator discriminator_;
  ModulationWatch watch_;
  Emphasis emphasis_;
  narrowband::Resampler<float> to_speech_rate_ =
      speech_filter(narrowband::channel_rate_hz, narrowband::speech_rate_hz);
  narrowband::HighPass high_pass_{narrowband::speech_rate_hz, lowest_speech_hz};
  std::int64_t frames_ = 0;
  double roughness_ = roughness_of_noise;
  double data_share_ = 0;
  bool hears_other_tone_ = false;
  /// For how long the signal has been one to play, or not.
  Duration wanted_for_{};
  Duration unwanted_for_{};
  std::deque<Heard> held_;
  std::optional<narrowband::Reception> reception_;
  /// In how many of its frames each tone was heard, or none.
  std::map<std::optional<double>, int> tone_counts_;
};

}  // namespace talkaround::phy::fm
