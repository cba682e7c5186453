#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/live.hpp"

// What a user meets on the first day with real radios, as far as the virtual USRP can show it.

namespace talkaround::test {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

const std::string silent = "--mic none --speaker none ";
const std::string through_soapy =
    virtual_usrp + " --set radio.driver=soapy --set radio.args=driver=uhd,type=virtual";

class Bench : public Live {
 protected:
  static std::string file_of(const std::string& model) {
    return fmt::format(" --hw {}/{}.toml", configs, model);
  }

  /// The median at which b hears a beacon, or minus infinity if it hears none.
  double margin_at_b(const std::string& radio, const std::string& prefix = "") const {
    // A host that stalls makes most of so few beacons late, and then there is no median.
    nlohmann::json median;
    for (int tries = 0; tries < 3 && median.is_null(); ++tries) {
      median = median_at_b(radio, prefix);
    }
    return median;
  }

  nlohmann::json median_at_b(const std::string& radio, const std::string& prefix) const {
    std::filesystem::remove(desk / "b.csv");
    const Outcome outcome = desk.run(
        prefix + "talkaround survey listen --duration-s 0.7 --out b.csv" + radio + member("b"));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    if (outcome.out.starts_with("0 rows")) {
      return -std::numeric_limits<double>::infinity();
    }
    const auto report =
        nlohmann::json::parse(desk.run("talkaround survey report b.csv --json").out);
    return report.at("links").at(0).at("margin_percentiles_db").at("50");
  }

  Process start_beacon(const std::string& radio) const {
    return desk.start("talkaround survey beacon --out a.csv" + radio + member("a"));
  }
};

TEST_F(Bench, ProbeListsASensorThatHasNoReading) {
  for (const std::string& radio :
       {virtual_usrp + " --set radio.args=type=virtual", through_soapy}) {
    const Outcome probed =
        desk.run("talkaround probe --name a --duration-s 0.1" + radio + ",broken=gps");
    EXPECT_EQ(probed.status, 0) << probed.err;
    EXPECT_THAT(probed.out, AllOf(HasSubstr("gps_locked = false"),
                                  HasSubstr("gps_time has no reading"), HasSubstr("recommended")));
  }
}

TEST_F(Bench, EveryUsrpsFileSendsAndReceivesOnItsVirtualModel) {
  const Process a = start_beacon(loopback);
  ASSERT_TRUE(air->prints("a joined"));
  for (const auto& [file, model] :
       {std::pair("b210", "b200"), std::pair("n210", "n210"), std::pair("x310", "x310"),
        std::pair("n310", "n310"), std::pair("e320", "e320"), std::pair("x410", "x410")}) {
    const Outcome answered =
        desk.run(fmt::format("talkaround survey answer --duration-s 0.6 --out {0}.csv{1} "
                             "--set radio.args=type=virtual,model={0}{2}",
                             model, file_of(file), member("b")));
    EXPECT_THAT(answered.out, AllOf(HasSubstr("late 0 overflow 0"), ContainsRegex("back (19|20)")))
        << file;
  }
}

TEST_F(Bench, CheckRefusesAnAntennaThatTheModelLacks) {
  for (const auto& [file, key, antenna, offer] :
       {std::tuple("b210", "rx", "RX1", "a B2xx offers TX/RX, RX2"),
        std::tuple("b210", "tx", "RX2", "a B2xx offers TX/RX"),
        std::tuple("x310", "rx", "LNAW", "an X3xx offers TX/RX, RX2"),
        std::tuple("x410", "rx", "RX2", "an X4xx offers TX/RX0, RX1"),
        std::tuple("virtual-usrp", "rx", "J1", "a B2xx offers TX/RX, RX2"),
        std::tuple("limesdr", "rx", "RX2", "a LimeSDR offers LNAH")}) {
    const Outcome checked = desk.run(
        fmt::format("talkaround check{} --set radio.{}_antenna={}", file_of(file), key, antenna));
    EXPECT_EQ(checked.status, 2) << file;
    EXPECT_THAT(checked.err, HasSubstr(offer));
  }
  // That is a TwinRX's, and only the radio knows which board it holds.
  EXPECT_EQ(desk.run("talkaround check --set radio.rx_antenna=RX1" + file_of("x310")).status, 0);

  const std::string e320 = "talkaround check --set radio.transmit=true" + file_of("e320");
  EXPECT_EQ(desk.run(e320).err, "");
  EXPECT_THAT(desk.run(e320 + " --set radio.rx_antenna=TX/RX").err, HasSubstr("receive on RX2"));
}

TEST_F(Bench, RealTimePriorityReachesTheThreadThatUhdStarts) {
  const Process a = desk.start(node("a", silent, virtual_usrp));
  ASSERT_TRUE(air->prints("a joined"));
  const std::string threads = desk.run(fmt::format("ps -To comm,cls,rtprio -p {}", a.pid())).out;
  if (desk.run("chrt --fifo 40 true").status == 0) {
    EXPECT_THAT(threads, ContainsRegex("virtual-libusb +FF +40"));
    EXPECT_THAT(threads, ContainsRegex("RTPRIO\ntalkaround +TS"));
  } else {
    EXPECT_TRUE(a.prints("running without real-time priority"));
  }
}

TEST_F(Bench, WithoutLeaveForRealTimePriorityTheUserIsToldHowToGetIt) {
  const Outcome probed =
      desk.run("prlimit --rtprio=0 unshare --user talkaround probe --name a --duration-s 0.1" +
               virtual_usrp);
  EXPECT_EQ(probed.status, 0) << probed.err;
  EXPECT_THAT(probed.err, HasSubstr("groupadd -f usrp"));
}

TEST_F(Bench, AMistunedRadioHearsNothingAndTransmitGainAddsToTheMargin) {
  const Process a = start_beacon(virtual_usrp + " --set radio.tx_gain_db=6");
  EXPECT_NEAR(margin_at_b(virtual_usrp + " --frequency 450MHz"), 26, 1);
  EXPECT_EQ(margin_at_b(virtual_usrp + " --frequency 451MHz"), -INFINITY);
}

TEST_F(Bench, SwapIqMirrorsBothDirectionsOnAnyDriver) {
  const std::string swapped = " --set radio.swap_iq=true";
  const Process a = start_beacon(loopback + swapped);
  EXPECT_EQ(margin_at_b(virtual_usrp), -INFINITY);
  EXPECT_NEAR(margin_at_b(virtual_usrp + swapped), 20, 1);
}

TEST_F(Bench, ANodeAndASurveyOutliveTheirRadiosAndReconnect) {
  Process a = desk.start(node("a", silent, virtual_usrp));
  const Process b = desk.start(node("b", silent, through_soapy));
  Process c = desk.start("talkaround survey beacon --out c.csv" + virtual_usrp + member("c"));
  ASSERT_TRUE(air->prints("joined", 3));
  // To a virtual USRP, the end of the air is being unplugged.
  air->signal(SIGINT);
  for (const Process* each : std::array<const Process*, 3>{&a, &b, &c}) {
    ASSERT_TRUE(each->prints("trying to reconnect"));
  }
  EXPECT_EQ(status("a").at("floor"), "idle");
  start_air();
  for (const Process* each : std::array<const Process*, 3>{&a, &b, &c}) {
    ASSERT_TRUE(each->prints("the radio is back"));
  }
  c.signal(SIGTERM);
  EXPECT_EQ(c.finish().status, 0);
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  EXPECT_TRUE(plays("b", 10));
  a.signal(SIGTERM);
  EXPECT_EQ(a.finish().status, 0);
}

TEST_F(Bench, AWholeCallPassesThroughSoapySdrAndSoapyUhd) {
  Process a = desk.start(node(
      "a", "--speaker none --mic file:" TALKAROUND_REAL_SPEECH " --events a.jsonl", through_soapy));
  Process b = desk.start(node("b", "--mic none --speaker file:b.wav", through_soapy));
  const Process c = desk.start(node("c"));
  ASSERT_TRUE(air->prints("joined", 3));
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  ASSERT_TRUE(plays("c", 30));
  desk.run("talkaround ctl release --node a");
  ASSERT_TRUE(eventually([&] { return status("b").at("floor") == "idle"; }));
  const std::string sent = desk.run(R"(grep -c '"event":"sent".*"message":"voice"' a.jsonl)").out;
  EXPECT_TRUE(eventually([&] { return status("b").at("frames_played") == std::stoi(sent); }))
      << sent << status("b");
  for (Process* each : {&a, &b}) {
    each->signal(SIGINT);
    EXPECT_THAT(each->finish().err, HasSubstr("late 0 overflow 0"));
  }
  EXPECT_GT(read_wav(desk / "b.wav").peak(), 1000);
}

TEST_F(Bench, CalibrationFindsTheSameDelayThroughSoapySdr) {
  EXPECT_THAT(desk.run("talkaround calibrate delay --name a" + through_soapy + ",delay_us=92").out,
              HasSubstr("pipeline_delay_us = 92.0"));
}

TEST_F(Bench, ARadioWithNoHardwareTimeSurveysAsAListenerAndIsRefusedAsATransmitter) {
  const std::string with_module =
      "env SOAPY_SDR_PLUGIN_PATH=" TALKAROUND_UHD_MODULES "/../soapy-modules ";
  const std::string untimed = through_soapy + ",driver=untimed";
  const Process a = start_beacon(loopback);
  EXPECT_NEAR(margin_at_b(untimed, with_module), 20, 1);
  EXPECT_THAT(desk.run(with_module + "talkaround probe --name b --duration-s 0.1" + untimed).out,
              AllOf(HasSubstr("can only listen"), HasSubstr("2048 kS/s"),
                    testing::Not(HasSubstr("recommended"))));
  const Outcome refused = desk.run(with_module + node("b", silent, untimed));
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("the \"untimed\" radio has no hardware time"));

  for (const auto& [file, name] : {std::pair("pluto", "a Pluto"), std::pair("hackrf", "a HackRF"),
                                   std::pair("rtl-sdr", "an RTL-SDR")}) {
    const std::string refusal = std::string(name) + " has no hardware time";
    const std::string radio = file_of(file) + " --frequency 446MHz" + member("a");
    EXPECT_THAT(desk.run("talkaround node --transmit" + radio).err, HasSubstr(refusal));
    EXPECT_THAT(desk.run("talkaround survey beacon" + radio).err, HasSubstr(refusal));
  }
}

TEST_F(Bench, SoapySaysWhatIsMissing) {
  const auto complaint = [&](const std::string& more) {
    return desk.run("talkaround probe --name a" + through_soapy + more).err;
  };
  EXPECT_THAT(complaint(" --set radio.args=serial=1"), HasSubstr("must name a SoapySDR driver"));
  EXPECT_THAT(complaint(" --set radio.args=driver=uhd"), HasSubstr("must give a type"));
  EXPECT_THAT(complaint(" --set radio.args=driver=absent"), HasSubstr("has no driver \"absent\""));
  EXPECT_THAT(complaint(" --set radio.sample_rate_hz=500e3"),
              HasSubstr("lower radio.lo_offset_hz"));
}

}  // namespace
}  // namespace talkaround::test
