#pragma once

#include "observe/recordings/channel_cutter.hpp"
#include "phy/receiver/receiver.hpp"

namespace talkaround::observe {

/// A receiver for samples at any rate, with the channel anywhere in their band.
class TunedReceiver {
 public:
  struct Settings {
    const phy::Profile& profile;
    double rate_hz;
    double offset_hz;
    double carrier_search_hz;
    /// I and Q are swapped. The offset is that of the channel once they are put right.
    bool is_mirrored = false;
  };

  /// A burst's start counts the samples as they were given, from the first. Its carrier offset is
  /// from the channel's centre.
  TunedReceiver(const Settings& settings, const phy::Receiver::BurstHandler& on_burst);
  TunedReceiver(const TunedReceiver&) = delete;
  TunedReceiver& operator=(const TunedReceiver&) = delete;

  void push(std::span<const Sample> samples) { cutter_.push(samples); }
  void flush();

 private:
  phy::Receiver receiver_;
  SampleIndex received_ = 0;
  ChannelCutter cutter_;
};

}  // namespace talkaround::observe
