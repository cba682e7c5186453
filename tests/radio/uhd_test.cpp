#include <gmock/gmock.h>

#include <deque>

#include "radio/device/device_radio.hpp"
#include "radio/uhd/uhd_device.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "survey/survey_file.hpp"
#include "tests/support/lone_usrp.hpp"
#include "tests/support/story.hpp"

namespace talkaround::radio {
namespace {

using experiment::RadioKind;
using test::Story;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Uhd : public test::LoneUsrp {
 protected:
  static RadioSettings virtual_usrp(const std::string& args = "") {
    return {.args = args_with(args), .frequency_hz = air_hz, .may_transmit = true};
  }

  static DeviceRadio open(const RadioSettings& settings, const NoticeHandler& on_notice = ignore) {
    return {open_usrp(settings, on_notice), settings};
  }

  template <typename Failure>
  static void expect_refusal(const RadioSettings& settings, const std::string& cause) {
    EXPECT_THAT([&] { open(settings); }, ThrowsMessage<Failure>(HasSubstr(cause)));
  }

  /// The next 20 ms or so.
  static std::vector<Sample> listen(Radio& radio) {
    std::vector<Sample> heard;
    while (std::ssize(heard) < 20ms / sample_period) {
      const SampleBlock block = radio.receive().value();
      heard.insert(heard.end(), block.samples.begin(), block.samples.end());
    }
    return heard;
  }

  static void expect_no_faults(const Story& story, const std::string& which) {
    for (const auto& [name, node] : story.report().nodes) {
      EXPECT_EQ(node.late_bursts, 0) << name << " in " << which;
      EXPECT_EQ(node.overflows + node.underflows + node.restarts + node.bursts_rejected, 0)
          << name << " in " << which;
    }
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
};

TEST_F(Uhd, TheRelayCallPassesThroughLibuhdWholeAndOnTime) {
  for (const std::string profile : {"wide", "narrow"}) {
    const Story story =
        call("", {"profile=" + profile, "node.b.usrp_model=n210", "node.c.usrp_model=n310"});
    EXPECT_EQ(story.heard(1, "c").frames_received, story.spurt(1).frames_sent);
    EXPECT_EQ(story.heard(1, "c").via, "b");
    EXPECT_GT(story.audio("c").peak(), 3000);
    expect_no_faults(story, profile);
  }
}

TEST_F(Uhd, TwoCallsThroughAControlNodeLoseNothingAndSendNothingLate) {
  for (const std::string model : {"b200", "n210", "x410"}) {
    const Story story(test::cell({2, 2}) + R"(
      duration_s = 4
      event = [{at_s = 1, node = "a1", do = "talk", for_s = 2.5},
               {at_s = 1.2, node = "b1", do = "talk", for_s = 2.3}])",
                      {"node.base.usrp_model=" + model, "node.a1.usrp_model=x310",
                       "node.b1.usrp_model=e320", "node.b2.usrp_model=n310"},
                      RadioKind::virtual_usrp);
    for (const auto& [spurt, listener] : {std::pair(0, "a2"), std::pair(1, "b2")}) {
      EXPECT_EQ(story.spurt(spurt).mode, "network");
      EXPECT_GT(story.spurt(spurt).frames_sent, 45) << model;
      EXPECT_EQ(story.heard(spurt, listener).frames_received, story.spurt(spurt).frames_sent)
          << model;
    }
    expect_no_faults(story, model);
  }
}

TEST_F(Uhd, BurstsNeverOverlapHoweverCloseTheyComeOrMuchTheyArePadded) {
  start_air();
  for (const std::string model : {"b200", "x410"}) {
    for (const SampleIndex gap : {0, 1, 10, 30, 60}) {
      RadioSettings settings = virtual_usrp("loop_db=0,model=" + model);
      settings.padding = 400us;
      settings.slot_guard = 120us;
      DeviceRadio radio = open(settings);
      const std::vector<Sample> burst(500, 0.5f);
      const SampleIndex first = radio.receive().value().end() + 1500;
      radio.transmit({first, burst});
      radio.transmit({first + 500 + gap, burst});
      const auto sent =
          std::ranges::count_if(listen(radio), [](Sample each) { return std::abs(each) > 0.25; });
      // Only a burst that starts within the guard gives up any of itself.
      EXPECT_LE(std::abs(1000 - std::max<SampleIndex>(30 - gap, 0) - sent), 2)
          << model << " " << gap;
      EXPECT_EQ(radio.counters(), RadioCounters()) << model << " " << gap;
    }
  }
}

TEST_F(Uhd, BurstsLeaveWholeWhereTheGuardIsTooShortToFlushTheFilters) {
  start_air();
  for (const std::string model : {"b200", "x310"}) {
    for (const SampleIndex gap : {0, 10, 23, 24, 50, 400}) {
      RadioSettings settings = virtual_usrp("loop_db=0,model=" + model);
      settings.slot_guard = 40us;
      settings.pipeline_delay = virtual_usrp::default_pipeline_delay;
      DeviceRadio radio = open(settings);
      const std::vector<Sample> burst(564, 0.5f);
      const SampleIndex first = radio.receive().value().end() + 2000;
      std::deque<SampleIndex> starts{first, first + 564 + gap, first + 2 * (564 + gap)};
      int whole_samples = 0;
      // As a node does, with the last packet that leaves each its lead.
      for (SampleIndex now = 0; now < first + 4000;) {
        const SampleBlock packet = radio.receive().value();
        for (now = packet.first; const Sample sample : packet.samples) {
          const SampleIndex place = now++ - first;
          const bool is_due = place >= 0 && place < 3 * (564 + gap) && place % (564 + gap) < 564;
          ASSERT_EQ(std::abs(sample) > 0.25, is_due) << model << " " << gap << " at " << place;
          whole_samples += static_cast<int>(is_due);
        }
        if (!starts.empty() && starts.front() <= now + 1500) {
          radio.transmit({starts.front(), burst});
          starts.pop_front();
        }
      }
      EXPECT_EQ(whole_samples, 3 * 564);
      EXPECT_EQ(radio.counters(), RadioCounters()) << model << " " << gap;
    }
  }
}

TEST_F(Uhd, WithOneAntennaItHearsTheSlotBeforeItsOwnUpToThatBurstsRamp) {
  start_air({{.over_noise_db = 40, .offset_hz = 20e3}});
  const auto samples_lost_before_burst = [](Duration guard) {
    RadioSettings settings = virtual_usrp();
    settings.rx_antenna = "TX/RX";
    settings.slot_guard = guard;
    settings.pipeline_delay = virtual_usrp::default_pipeline_delay;
    DeviceRadio radio = open(settings);
    radio.transmit({radio.receive().value().end() + 1500, std::vector<Sample>(500, 0.5f)});
    const std::vector<Sample> heard = listen(radio);
    return std::ranges::count_if(std::span(heard).first(1500),
                                 [](Sample each) { return std::abs(each) < 0.05; });
  };
  EXPECT_EQ(samples_lost_before_burst(1ms), 45);
  EXPECT_EQ(samples_lost_before_burst(120us), 30);
  // On `wide` that is the guard, and 10 of the 12 samples of the last burst's ramp.
  EXPECT_EQ(samples_lost_before_burst(40us), 20);
}

TEST_F(Uhd, AtARaisedRatePacketsStillFitTheirFrames) {
  start_air();
  for (const std::string model : {"n210", "b200"}) {
    RadioSettings settings = virtual_usrp("model=" + model);
    settings.device_rate_hz = 2.5e6;
    DeviceRadio radio = open(settings);
    listen(radio);
    EXPECT_EQ(radio.counters(), RadioCounters()) << model;
  }
}

TEST_F(Uhd, AnRfnocRadioIsLeftToStartItselfAgainAfterAnOverflow) {
  start_air();
  DeviceRadio radio = open(virtual_usrp("model=x310,faults=overflow@0.01"));
  const SampleIndex first = radio.receive().value().end();
  listen(radio);
  EXPECT_GT(radio.receive().value().first - first, 70ms / sample_period - 1);
  EXPECT_EQ(radio.counters(), RadioCounters{.overflows = 1});
}

TEST_F(Uhd, AClockThatFollowsTheTimeSourceIsNamedAndMustLock) {
  RadioSettings settings = virtual_usrp("model=n310,broken=ref");
  settings.time_source = Reference::external;
  settings.lock_timeout = 30ms;
  std::vector<std::string> notices;
  EXPECT_THAT([&] { open(settings, [&](const std::string& text) { notices.push_back(text); }); },
              ThrowsMessage<RunError>(HasSubstr("10 MHz reference")));
  EXPECT_THAT(notices, ElementsAre(HasSubstr(R"(takes clock_source = "external" too)")));
}

TEST_F(Uhd, EveryModelsSamplesComeInTimeForTheLead) {
  start_air();
  for (const UsrpModel& model : usrp_models) {
    DeviceRadio radio = open(virtual_usrp(fmt::format("model={}", model.name)));
    for (int packet = 0; packet < 30; ++packet) {
      const Instant end = time_of_sample(radio.receive().value().end());
      ASSERT_LT(radio.device().time_now().value() - end, 4ms) << model.name;
    }
  }
}

TEST_F(Uhd, ARadioWithAnotherRateIsResampledAndKeepsItsTimestamps) {
  start_air();
  for (const double rate_hz : {0.0, 1e6}) {
    RadioSettings settings = virtual_usrp("model=n310,master_clock_rate=122.88e6,loop_db=0");
    settings.device_rate_hz = rate_hz;
    settings.pipeline_delay = virtual_usrp::default_pipeline_delay;
    std::vector<std::string> notices;
    DeviceRadio radio = open(settings, [&](const std::string& text) { notices.push_back(text); });
    EXPECT_THAT(notices, ElementsAre(HasSubstr(rate_hz == 0 ? "249756.10" : "999024.39")));

    // A tone at 60 kHz turns by a quarter of a cycle for each sample of error.
    std::vector<Sample> burst(1000);
    for (std::size_t index = 0; index < burst.size(); ++index) {
      burst[index] = 0.5f * phasor(0.24 * static_cast<double>(index));
    }
    radio.transmit({radio.receive().value().end() + 1500, burst});
    const std::vector<Sample> heard = listen(radio);
    for (std::size_t index = 50; index < 950; ++index) {
      ASSERT_LT(std::abs(heard[1500 + index] - burst[index]), 0.01) << index << " at " << rate_hz;
    }
    EXPECT_EQ(radio.counters(), RadioCounters());
  }
}

TEST_F(Uhd, AnOverloadStillShowsAtFullScaleAfterResampling) {
  start_air({{.over_noise_db = 40, .offset_hz = 21e3}});
  RadioSettings settings = virtual_usrp();
  settings.device_rate_hz = 2e6;
  settings.rx_gain_db = 26;
  DeviceRadio radio = open(settings);
  const std::vector<Sample> heard = listen(radio);
  const auto in_phase = [](Sample each) { return std::abs(each.real()); };
  EXPECT_EQ(in_phase(std::ranges::max(heard, {}, in_phase)), 1);
  EXPECT_GT(std::ranges::count(heard, 1.0f, in_phase), std::ssize(heard) / 10);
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
  RadioSettings settings = virtual_usrp("model=x310");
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
  RadioSettings settings = virtual_usrp();
  settings.rx_gain_db = 20.4;
  std::vector<std::string> notices;
  open(settings, [&](const std::string& notice) { notices.push_back(notice); });
  EXPECT_THAT(notices, ElementsAre("the radio rounded rx_gain_db from 20.4 to 20"));
}

TEST_F(Uhd, EveryWaitForALockEnds) {
  const std::vector<std::pair<std::string, std::string>> parts{{"lo", "oscillator to lock"},
                                                               {"ref", "10 MHz reference"},
                                                               {"gps", "a GPS lock"},
                                                               {"pps", "PPS input"}};
  for (const auto& [part, cause] : parts) {
    RadioSettings settings = virtual_usrp("broken=" + part);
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
  RadioSettings settings = virtual_usrp();
  settings.clock_source = settings.time_source = Reference::gpsdo;
  DeviceRadio radio = open(settings);
  const double radio_s = static_cast<double>(radio.receive().value().first) / sample_rate_hz;
  const double host_s = to_seconds(std::chrono::system_clock::now().time_since_epoch());
  EXPECT_NEAR(std::remainder(radio_s - host_s, 86'400), 0, 30);
}

TEST_F(Uhd, NothingIsSentUnlessTransmittingIsOn) {
  start_air();
  for (const bool may_transmit : {false, true}) {
    RadioSettings settings = virtual_usrp("loop_db=0");
    settings.may_transmit = may_transmit;
    DeviceRadio radio = open(settings);
    radio.transmit({radio.receive().value().end() + 1250, std::vector<Sample>(100, 0.5f)});
    const auto is_strong = [](Sample sample) { return std::abs(sample) > 0.4; };
    EXPECT_EQ(std::ranges::any_of(listen(radio), is_strong), may_transmit);
  }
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
