#pragma once

#include <vector>

#include "radio/uhd/usrp_setup.hpp"

namespace talkaround::radio {

/// A USRP through libuhd. It has run against the virtual USRP, and never against hardware.
class UhdRadio : public Radio {
 public:
  /// Notices come only while it is set up. Once it streams, it only counts.
  UhdRadio(UhdSettings settings, NoticeHandler on_notice);

  /// Stops the stream. No burst can be left open, since `transmit` closes each before it returns.
  ~UhdRadio() override;

  std::optional<SampleBlock> receive() override;
  void transmit(const SampleBlock& burst) override;
  void tune(std::int64_t offset_hz) override { usrp_.tune(offset_hz); }
  RadioCounters counters() const override { return counters_; }

  Usrp& usrp() { return usrp_; }

 private:
  std::optional<SampleBlock> read_packet();
  void restart_stream();
  void send_padded(SampleIndex first);
  void end_burst();
  void drain_transmit_reports();

  Usrp usrp_;
  std::shared_ptr<uhd::rx_streamer> receiver_;
  std::shared_ptr<uhd::tx_streamer> transmitter_;
  std::vector<Sample> received_;
  std::vector<Sample> padded_;
  RadioCounters counters_;
  bool is_streaming_ = false;
  bool is_burst_open_ = false;
  bool has_counted_late_burst_ = false;
  std::optional<SampleIndex> next_sample_;
  /// Added to the radio's time, so that ours runs on even if the radio's is set back.
  SampleIndex time_offset_ = 0;
};

}  // namespace talkaround::radio
