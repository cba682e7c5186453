#include <gmock/gmock.h>

#include <thread>
#include <uhd/stream.hpp>

#include "air/hub.hpp"
#include "radio/uhd/uhd_radio.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "survey/survey_file.hpp"
#include "tests/support/private_network.hpp"
#include "tests/support/story.hpp"
#include "virtual_usrp/device.hpp"

namespace talkaround::radio {
namespace {

using experiment::RadioKind;
using test::Story;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

void ignore(const std::string& /*notice*/) {}

UhdSettings virtual_usrp(const std::string& args = "") {
  register_virtual_usrp();
  return {.args = "type=virtual,air=inproc://uhd,node=a," + args,
          .frequency_hz = 446.1003e6,
          .may_transmit = true};
}

class Uhd : public test::InPrivateNetwork {
 protected:
  void start_air() {
    hub_.emplace(air::World{.sites = {{"a", {1'000'000}}}},
                 air::HubSettings{.address = "inproc://uhd",
                                  .duration_s = INFINITY,
                                  .keeps_wall_time = true,
                                  .patience = 60s},
                 ignore);
    thread_ = std::jthread([this](const std::stop_token& stop) { hub_->run(stop, [](double) {}); });
  }

  template <typename Failure>
  static void expect_refusal(const UhdSettings& settings, const std::string& cause) {
    EXPECT_THAT([&] { const UhdRadio radio(settings, ignore); },
                ThrowsMessage<Failure>(HasSubstr(cause)));
  }

  static Story call(const std::string& more_events,
                    const std::vector<std::string>& overrides = {}) {
    return Story(test::chain + R"(
      duration_s = 5
      event = [{at_s = 0.1, node = "a", do = "talk", for_s = 1},
               {at_s = 1.5, node = "a", do = "talk", for_s = 3},)" +
                     more_events + "]",
                 overrides, RadioKind::virtual_usrp);
  }

 private:
  std::optional<air::Hub> hub_;
  std::jthread thread_;
};

TEST_F(Uhd, TheRelayCallPassesThroughLibuhdWholeAndOnTime) {
  for (const std::string profile : {"wide", "narrow"}) {
    const Story story =
        call("", {"profile=" + profile, "node.b.usrp_model=n210", "node.c.usrp_model=n310"});
    EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
    EXPECT_EQ(story.heard(1, "c").via, "b");
    EXPECT_GT(story.audio("c").peak(), 3000);
    for (const auto& [name, node] : story.report().nodes) {
      EXPECT_EQ(node.late_bursts + node.overflows + node.underflows + node.restarts +
                    node.bursts_rejected,
                0)
          << name;
    }
  }
}

TEST_F(Uhd, TheCallRecoversFromEachFaultAndCountsIt) {
  using Report = experiment::NodeReport;
  const std::vector<std::pair<std::string, int Report::*>> faults{
      {"overflow", &Report::overflows}, {"gap", &Report::overflows},
      {"stall", &Report::restarts},     {"bad-packet", &Report::overflows},
      {"late", &Report::late_bursts},   {"underflow", &Report::underflows}};
  for (const auto& [fault, counter] : faults) {
    for (const std::string node : {"a", "b"}) {
      const Story story = call(fmt::format(
          "{{at_s = 2.5, node = '{}', do = 'radio-fault', fault = '{}'}}", node, fault));
      EXPECT_GE(story.node(node).*counter, 1) << fault << " at " << node;
      EXPECT_EQ(story.spurt(1).ended_by, "release") << fault << " at " << node;
      EXPECT_GE(story.heard(1, "c").frames_received, story.spurt(1).frames_sent - 5)
          << fault << " at " << node;
    }
  }
}

TEST_F(Uhd, ASurveyDoesNotBlameTheLinkForItsOwnLostSamples) {
  const Story story(R"(
    duration_s = 2
    node = [{name = "a", survey = "beacon"}, {name = "b", survey = "listen"}]
    link = [{between = ["a", "b"], margin_db = 20}]
    event = [{at_s = 0.95, node = "b", do = "radio-fault", fault = "stall"}])",
                    {}, RadioKind::virtual_usrp);
  const auto rows = survey::read_survey(story.file("survey-b.csv"), ignore);
  EXPECT_EQ(rows.size(), 19);
  EXPECT_TRUE(std::ranges::all_of(rows, [](const auto& row) { return row.margin_db.has_value(); }));
}

TEST_F(Uhd, AShortWriteIsContinuedAndCostsNothing) {
  const Story story = call("{at_s = 2.5, node = 'a', do = 'radio-fault', fault = 'short-write'}");
  EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
  EXPECT_EQ(story.node("a").underflows, 0);
}

TEST_F(Uhd, WhatTheRadioCannotDoIsRefusedByName) {
  expect_refusal<InputError>({.args = "addr=127.0.0.1"}, "must give a type");
  expect_refusal<InputError>(virtual_usrp("model=n310,master_clock_rate=122.88e6"),
                             "into 249756.10");
  UhdSettings settings = virtual_usrp("model=x310");
  settings.tx_gain_db = 40;
  expect_refusal<InputError>(settings, "radio.tx_gain_db = 40: this radio offers 0 to 31.5");
  settings = virtual_usrp();
  settings.frequency_hz = 7e9;
  expect_refusal<InputError>(settings, "radio.frequency_hz");
  settings = virtual_usrp();
  settings.rx_antenna = "J1";
  expect_refusal<InputError>(settings, "offers TX/RX, RX2");
}

TEST_F(Uhd, ARoundedGainIsReported) {
  UhdSettings settings = virtual_usrp();
  settings.rx_gain_db = 20.4;
  std::vector<std::string> notices;
  const UhdRadio radio(settings, [&](const std::string& notice) { notices.push_back(notice); });
  EXPECT_THAT(notices, ElementsAre("the radio rounded rx_gain_db from 20.4 to 20"));
}

TEST_F(Uhd, EveryWaitForALockEnds) {
  const std::vector<std::pair<std::string, std::string>> parts{{"lo", "oscillator to lock"},
                                                               {"ref", "10 MHz reference"},
                                                               {"gps", "a GPS lock"},
                                                               {"pps", "PPS input"}};
  for (const auto& [part, cause] : parts) {
    UhdSettings settings = virtual_usrp("broken=" + part);
    settings.clock_source = settings.time_source = Reference::gpsdo;
    settings.lock_timeout = 30ms;
    expect_refusal<RunError>(settings, cause);
    std::stop_source stop;
    stop.request_stop();
    settings.stop = stop.get_token();
    expect_refusal<RunError>(settings, "interrupted");
  }
}

TEST_F(Uhd, ThePulseProcedureSetsTheTimeOfDay) {
  start_air();
  UhdSettings settings = virtual_usrp();
  settings.clock_source = settings.time_source = Reference::gpsdo;
  UhdRadio radio(settings, ignore);
  const double radio_s = static_cast<double>(radio.receive().value().first) / sample_rate_hz;
  const double host_s = to_seconds(std::chrono::system_clock::now().time_since_epoch());
  EXPECT_NEAR(std::remainder(radio_s - host_s, 86'400), 0, 30);
}

TEST_F(Uhd, NothingIsSentUnlessTransmittingIsOn) {
  start_air();
  for (const bool may_transmit : {false, true}) {
    UhdSettings settings = virtual_usrp("loop_db=0");
    settings.may_transmit = may_transmit;
    UhdRadio radio(settings, ignore);
    radio.transmit({radio.receive().value().end() + 1250, std::vector<Sample>(100, 0.5f)});
    float peak = 0;
    for (int packet = 0; packet < 20; ++packet) {
      const SampleBlock block = radio.receive().value();
      for (const Sample sample : block.samples) {
        peak = std::max(peak, std::abs(sample));
      }
    }
    EXPECT_EQ(peak > 0.4, may_transmit);
  }
}

TEST_F(Uhd, TheVirtualDeviceDropsLatePacketsOneByOne) {
  start_air();
  Usrp usrp(virtual_usrp(), ignore);
  const auto transmitter = usrp.open_transmitter();
  const std::vector<Sample> burst(4 * transmitter->get_max_num_samps());
  uhd::tx_metadata_t metadata;
  transmitter->send(burst.data(), 0, metadata);
  metadata.has_time_spec = metadata.end_of_burst = true;
  metadata.time_spec =
      uhd::time_spec_t::from_ticks(nearest_sample(usrp.time_now()) - 3000, sample_rate_hz);
  EXPECT_EQ(transmitter->send(burst.data(), burst.size(), metadata, 30), burst.size());

  using Report = uhd::async_metadata_t;
  std::vector<Report::event_code_t> codes;
  for (Report report{}; codes.size() < 3 && transmitter->recv_async_msg(report, 30);) {
    codes.push_back(report.event_code);
  }
  EXPECT_THAT(codes, ElementsAre(Report::EVENT_CODE_TIME_ERROR, Report::EVENT_CODE_TIME_ERROR,
                                 Report::EVENT_CODE_BURST_ACK));
}

TEST(UsrpModel, RatesAreCoercedToWhatTheFiltersDivideBy) {
  const UsrpModel& n210 = usrp_models[1];
  EXPECT_EQ(n210.coerced_rate_hz(250e3, 100e6), 250e3);
  EXPECT_EQ(n210.coerced_rate_hz(100e6 / 131.1, 100e6), 100e6 / 132);
  EXPECT_EQ(n210.coerced_rate_hz(100e6 / 301, 100e6), 100e6 / 300);
  EXPECT_EQ(n210.coerced_rate_hz(1000, 100e6), 100e6 / 512);
  EXPECT_EQ(usrp_models[2].coerced_rate_hz(1000, 200e6), 200e6 / 1020);
}

}  // namespace
}  // namespace talkaround::radio
