#pragma once

#include <future>
#include <stop_token>

#include "core/notices.hpp"
#include "radio/radio.hpp"

namespace talkaround::radio {

/// Outlives a radio that stalls or is unplugged, and opens it again when it can. Meanwhile its time
/// follows the wall's, and nearly every sample counts as lost: a node's timers run on, and a survey
/// blames no link. A radio that has never given a sample is not waited for.
class ReconnectingRadio : public Radio {
 public:
  /// After a loss it is called on another thread, and should give up when the token says so.
  using Opener = std::function<std::unique_ptr<Radio>(const std::stop_token&)>;

  ReconnectingRadio(Opener open, NoticeHandler on_notice, const std::stop_token& stop);
  ~ReconnectingRadio() override { stop_.request_stop(); }

  std::optional<SampleBlock> receive() override;
  /// While the radio is away, a burst counts as late.
  void transmit(const SampleBlock& burst) override;
  void tune(std::int64_t offset_hz) override;
  /// Each return counts as a restart.
  RadioCounters counters() const override;

  bool is_away() const { return !radio_; }

 private:
  struct Found {
    std::unique_ptr<Radio> radio;
    SampleIndex next_sample = 0;
  };

  void begin_search(const RadioLost& loss);
  Found search(std::unique_ptr<Radio> lost) const;
  void take_up(Found found);

  Opener open_;
  NoticeHandler on_notice_;
  std::stop_source stop_;
  std::stop_callback<std::function<void()>> pass_stop_on_;
  std::unique_ptr<Radio> radio_;
  /// Of the radios before this one, and of the times between them.
  RadioCounters earlier_;
  std::int64_t offset_hz_ = 0;
  bool needs_tuning_ = false;
  /// Added to the radio's time, so that ours runs on from one radio to the next.
  SampleIndex time_offset_ = 0;
  std::optional<SampleIndex> next_sample_;
  Sample silence_;
  std::future<Found> search_;
};

}  // namespace talkaround::radio
