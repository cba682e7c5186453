#pragma once

#include <stop_token>
#include <string>

#include "core/notices.hpp"
#include "radio/loopback/hub_socket.hpp"
#include "radio/radio.hpp"

namespace talkaround::radio {

struct LoopbackSettings {
  std::string address{default_hub_address};
  /// Which of the hub's sites this radio stands at.
  std::string name;
  Duration transmit_lead = default_transmit_lead;
  /// How long the hub may stay silent before the radio gives up.
  Duration patience = 10s;
  std::optional<AirKey> key;
};

/// A radio whose antenna is an `air` hub. The hub's time stands still until `receive` is called
/// again, so a run does not depend on how fast anyone computes.
class LoopbackRadio : public Radio {
 public:
  LoopbackRadio(LoopbackSettings settings, NoticeHandler on_notice, std::stop_token stop = {});
  ~LoopbackRadio() override;

  std::optional<SampleBlock> receive() override {
    return receive_up_to(longest_packet / sample_period);
  }
  void transmit(const SampleBlock& burst) override;
  void tune(std::int64_t offset_hz) override;
  RadioCounters counters() const override { return counters_; }

  std::optional<SampleBlock> receive_up_to(std::size_t most);

  /// Known once it has joined, unless the hub is too old to say.
  std::optional<double> air_frequency_hz() const { return air_frequency_hz_; }

 private:
  bool fetch_samples();
  void accept_samples(HubFrame frame);
  void say_hello();

  LoopbackSettings settings_;
  NoticeHandler on_notice_;
  std::stop_token stop_;
  HubSocket socket_;
  RadioCounters counters_;
  std::optional<std::uint64_t> session_;
  std::vector<Sample> samples_;
  SampleBlock undelivered_;
  /// Added to the hub's sample counts, so that time runs on when a hub restarts.
  SampleIndex session_offset_ = 0;
  bool has_ended_ = false;
  std::int64_t offset_hz_ = 0;
  std::optional<double> air_frequency_hz_;
};

}  // namespace talkaround::radio
