#include "radio/drivers/reconnecting_radio.hpp"

#include <gmock/gmock.h>

#include "radio/device/device_radio.hpp"

namespace talkaround::radio {
namespace {

/// Its clock starts at zero. After so many packets it hangs, and no restart helps.
class HangingDevice : public Device {
 public:
  HangingDevice(int packets, double& tuned_hz) : packets_(packets), tuned_hz_(tuned_hz) {
    tuned_hz_ = 0;
  }

  StreamShape shape(Direction /*direction*/) const override { return {}; }
  void start_receiving() override {}
  void stop_receiving() override {}
  Reading read(std::span<Sample> samples) override {
    return given_ < packets_ ? Reading{samples.size(), Instant{given_++ * longest_packet}}
                             : Reading{.has_stopped = true};
  }
  std::size_t write(Instant /*first*/, std::span<const Sample> samples, Piece /*piece*/) override {
    return samples.size();
  }
  void abandon_burst() override {}
  std::optional<BurstReport> next_report() override { return std::nullopt; }
  void tune(double frequency_hz) override { tuned_hz_ = frequency_hz; }
  std::optional<Instant> time_now() override { return std::nullopt; }
  Description describe() override { return {}; }

 private:
  int packets_;
  int given_ = 0;
  double& tuned_hz_;
};

class Reconnecting : public testing::Test {
 protected:
  /// The second attempt to open it finds nothing.
  ReconnectingRadio radio_that_hangs_after(int packets) {
    const auto open = [this, packets](const std::stop_token& /*stop*/) {
      if (++attempts_ == 2) {
        throw RunError("found no radio");
      }
      return std::make_unique<DeviceRadio>(std::make_unique<HangingDevice>(packets, tuned_hz),
                                           RadioSettings{.may_transmit = true});
    };
    return {open, [this](const std::string& notice) { notices.push_back(notice); }, {}};
  }

  double tuned_hz = 0;
  std::vector<std::string> notices;

 private:
  int attempts_ = 0;
};

TEST_F(Reconnecting, TimeRunsOnThroughAHangAndTheRadioComesBackTunedAsItWas) {
  ReconnectingRadio radio = radio_that_hangs_after(5);
  radio.tune(25'000);
  SampleIndex end = 0;
  int packets_while_away = 0;
  while (notices.size() < 2) {
    const SampleBlock packet = radio.receive().value();
    if (notices.empty()) {
      ASSERT_EQ(packet.first, end);
    } else {
      ASSERT_GT(packet.first, end) << "the samples between must show as lost";
    }
    end = packet.end();
    if (notices.size() == 1) {
      ++packets_while_away;
      radio.transmit({end + 2000, packet.samples});
    }
  }
  EXPECT_THAT(notices, testing::ElementsAre(testing::HasSubstr("stopped sending samples"),
                                            "the radio is back"));
  EXPECT_GT(packets_while_away, 1);
  EXPECT_EQ(tuned_hz, 25'000);
  const SampleBlock next = radio.receive().value();
  EXPECT_EQ(next.first, end);
  radio.transmit({next.end() + 2000, next.samples});
  EXPECT_EQ(radio.counters(), (RadioCounters{.late_bursts = packets_while_away, .restarts = 21}));
}

TEST_F(Reconnecting, ARadioThatNeverWorkedIsAnError) {
  EXPECT_THROW(radio_that_hangs_after(0).receive(), RadioLost);
}

}  // namespace
}  // namespace talkaround::radio
