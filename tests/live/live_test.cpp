#include <fcntl.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <numeric>

#include "core/descriptor.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

const std::string with_module = "env UHD_MODULE_PATH=" TALKAROUND_UHD_MODULES " ";
const std::string uhd_examples = "/usr/libexec/uhd/examples/";

TEST_F(Live, TheDemoRunsThroughTheVirtualUsrpWhileTheModuleIsLoaded) {
  EXPECT_TRUE(desk.start(with_module + "talkaround demo --radio virtual-usrp")
                  .prints("2 of 2 expectations met"));
}

TEST_F(Live, NodesOnEitherRadioCarryACallAndStopCleanly) {
  Process a =
      desk.start(node("a", "--speaker none --mic file:" TALKAROUND_REAL_SPEECH, virtual_usrp));
  Process b = desk.start(node("b"));
  Process c =
      desk.start(node("c", "--mic none --speaker file:c.wav --events c.jsonl", virtual_usrp));
  ASSERT_TRUE(air->prints("joined", 3));
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  ASSERT_TRUE(plays("c", 40));
  EXPECT_EQ(desk.run("talkaround ctl press --node b").status, 1);
  EXPECT_THAT(desk.run("talkaround ctl status").err, HasSubstr("choose with --node: a, b, c"));
  EXPECT_EQ(desk.run("stat -c %a talkaround talkaround/a.sock").out, "700\n600\n");
  const json heard = status("c");
  EXPECT_EQ(heard.at("talker"), 1);
  EXPECT_EQ(heard.at("via"), 2);
  EXPECT_NEAR(heard.at("relay_value_db"), 15, 1);

  a.signal(SIGTERM);
  EXPECT_EQ(a.finish().status, 0);
  EXPECT_TRUE(eventually([&] { return status("c").at("floor") == "idle"; }));
  EXPECT_TRUE(eventually(
      [&] { return desk.read("c.jsonl").find(R"("message":"release")") != std::string::npos; }));
  c.signal(SIGINT);
  EXPECT_THAT(c.finish().err, HasSubstr("late 0 overflow 0"));
  EXPECT_GT(read_wav(desk / "c.wav").peak(), 1000);
  EXPECT_FALSE(std::filesystem::exists(desk / "talkaround/c.sock"));
}

TEST_F(Live, AControlNodeCarriesACallAndMessagesAndCapturesItsFloor) {
  desk.run("talkaround keygen --out other.key");
  Process b = desk.start(node(
      "b", "--role control --floor-pcap floor.pcap --set \"node.more_key_files=['other.key']\""));
  const Process a = desk.start(node("a"));
  const Process c = desk.start(node("c", "--mic none --speaker none", virtual_usrp));
  ASSERT_TRUE(air->prints("joined", 3));
  ASSERT_TRUE(eventually(
      [&] { return status("a").at("mode") == "network" && status("c").at("mode") == "network"; }));
  EXPECT_EQ(desk.run("talkaround ctl press --node a --to 9").out, "denied: callee-absent\n");
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  ASSERT_TRUE(plays("c", 10));
  EXPECT_EQ(status("c").at("delivery"), "unicast");
  EXPECT_EQ(desk.run("talkaround ctl text 'on my way' --node c --to 1").out, "delivered\n");
  EXPECT_TRUE(a.prints("text from #3 to you: on my way"));
  EXPECT_THAT(desk.run("talkaround ctl press --node b").err, HasSubstr("a control node can only"));
  EXPECT_THAT(desk.run("talkaround ctl text hi --group none --node b").err,
              HasSubstr(R"(only "group", "other")"));
  b.signal(SIGTERM);
  EXPECT_EQ(b.finish().status, 0);
  EXPECT_THAT(desk.run("tshark -r floor.pcap").out, HasSubstr("Granted"));
  EXPECT_TRUE(eventually([&] { return status("c").at("mode") == "direct"; }));
}

TEST_F(Live, PermanentTransmitSurvivesAKillAndADamagedStateLeavesTheRadioSilent) {
  const Process b = desk.start(node("b"));
  const std::string plain = "--mic none --speaker none ";
  const std::string obedient =
      plain + "--set node.permanent.orders_from=[2] --set node.permanent.frequencies_hz=[451e6] ";
  const std::string order = "talkaround ctl permanent-on --node b --at 1";
  {
    const Process a = desk.start(node("a", plain));
    ASSERT_TRUE(air->prints("joined", 2));
    EXPECT_EQ(desk.run(order).out, "not-authorised\n");
    EXPECT_EQ(desk.run("talkaround ctl permanent-on --node a").out, "on\n");
    a.signal(SIGKILL);
  }
  {
    const Process a = desk.start(node("a", obedient));
    ASSERT_TRUE(a.prints("PERMANENT TRANSMIT is on"));
    ASSERT_TRUE(plays("b", status("b").at("frames_played").get<int>() + 10));
    EXPECT_EQ(desk.run(order).out, "ordered-by-another\n");
    EXPECT_EQ(desk.run("talkaround ctl permanent-off --node a").out, "off\n");
    EXPECT_EQ(desk.run(order).out, "delivered\n");
    EXPECT_THAT(desk.run("talkaround ctl permanent-off --node a").err,
                HasSubstr("ordered-by-another"));
    EXPECT_THAT(desk.run("talkaround ctl tune --frequency 451e6 --node a").err,
                HasSubstr("ordered-by-another"));
    EXPECT_THAT(desk.run("talkaround ctl text hello --to 1 --node a").err,
                HasSubstr("is this node itself"));
    EXPECT_EQ(status("a").at("ordered_by"), 2);
    a.signal(SIGKILL);
  }
  desk.run("truncate -s -3 $(find . -name '*-1.permanent.toml')");
  Process a = desk.start(
      node("a", obedient + "--set node.permanent.at_start=true --duration-s 1.5 --events a.jsonl"));
  EXPECT_THAT(a.finish().err,
              HasSubstr("permanent transmit stays off, because its state is damaged"));
  EXPECT_THAT(desk.read("a.jsonl"), testing::Not(HasSubstr(R"("event":"sent")")));
}

TEST_F(Live, PermanentTransmitAtStartEndsWithItsSetting) {
  const Process b = desk.start(node("b"));
  for (const bool at_start : {true, false}) {
    Process a = desk.start(node(
        "a",
        std::string("--mic none --speaker none --duration-s 0.5 --set node.permanent.at_start=") +
            (at_start ? "true" : "false")));
    EXPECT_EQ(a.finish().err.find("PERMANENT TRANSMIT is on") != std::string::npos, at_start);
  }
}

TEST_F(Live, ANodeKilledInMidCallComesBackAndIsNotTakenForAReplay) {
  const Process b = desk.start(node("b"));
  for (int life = 1; life <= 2; ++life) {
    const Process a = desk.start(node("a"));
    ASSERT_TRUE(air->prints("joined", 1 + life));
    ASSERT_TRUE(eventually([&] { return desk.run("talkaround ctl press --node a").status == 0; }));
    ASSERT_TRUE(plays("b", status("b").at("frames_played").get<int>() + 10));
    EXPECT_THAT(desk.run(node("a", "--mic none --speaker none --socket other")).err,
                HasSubstr("already running"));
    // As on a machine that has no clock battery, so that only the state file can help.
    desk.run("sed -i 's/^created.*/created_unix_s = 8000000000/' group.key");
  }
  EXPECT_EQ(status("b").at("rejected"), json::object());
}

TEST_F(Live, SoundCardsAndPipesCarryAudio) {
  // ALSA's file plug-in stands in for a card: it records noise, and keeps what it plays but
  // silence.
  desk.write(".asoundrc",
             R"(pcm.!default { type file slave.pcm null infile "/dev/urandom" file "/dev/null" }
                             pcm.ear { type file slave.pcm null file "|tr -d '\\000' > played" })");
  ASSERT_EQ(mkfifo((desk / "in").c_str(), 0600), 0);
  const std::string home = "env HOME=" + (desk / "").string() + " ";
  const Process a = desk.start(home + node("a", "--mic default --speaker pipe:- > a.raw"));
  const Process b = desk.start(home + node("b", "--mic pipe:in --speaker device:ear"));
  const Process source = desk.start("cat /dev/urandom > in");
  ASSERT_TRUE(air->prints("joined", 2));
  desk.run("talkaround ctl press --node a");
  EXPECT_TRUE(eventually([&] { return desk.read("played").size() > 8000; }));
  desk.run("talkaround ctl release --node a");
  ASSERT_TRUE(eventually([&] { return desk.run("talkaround ctl press --node b").status == 0; }));
  ASSERT_TRUE(plays("a", 20));
  const std::string bytes = desk.read("a.raw");
  voice::Pcm pcm(bytes.size() / 2);
  bytes.copy(reinterpret_cast<char*>(pcm.data()), 2 * pcm.size());
  EXPECT_GT((Wav{.rate_hz = 8000, .pcm = pcm}.peak()), 3000);
}

TEST_F(Live, TheSpaceBarTalksAndTheStatusLineShowsIt) {
  const Process b = desk.start(node("b"));
  ASSERT_EQ(mkfifo((desk / "keys").c_str(), 0600), 0);
  const Descriptor keys(open((desk / "keys").c_str(), O_RDWR));
  Process a = desk.start("script -qefc '" + node("a") + "' /dev/null < keys");
  ASSERT_TRUE(a.prints("Space starts") && air->prints("joined", 2));
  ASSERT_EQ(write(keys.number(), " ", 1), 1);
  EXPECT_TRUE(a.prints("talking | late 0 overflow 0 | margins #2 "));
  ASSERT_EQ(write(keys.number(), " ", 1), 1);
  EXPECT_TRUE(eventually([&] { return status("a").at("last_press") == "release"; }));
  ASSERT_EQ(write(keys.number(), "q", 1), 1);
  EXPECT_EQ(a.finish().status, 0);
}

TEST_F(Live, UhdsOwnProgramsUseTheVirtualUsrpAndRxDecodesWhatTheySave) {
  const Outcome probed = desk.run(with_module + "uhd_usrp_probe --args type=virtual,model=x310");
  EXPECT_EQ(probed.status, 0) << probed.err;
  EXPECT_THAT(probed.out, HasSubstr("virtual x310"));

  const Process beacon = desk.start("talkaround survey beacon" + loopback + member("a"));
  ASSERT_TRUE(air->prints("a joined"));
  const Outcome saved =
      desk.run(with_module + uhd_examples +
               "rx_samples_to_file --args type=virtual,node=b --rate 250e3 --freq 450e6 "
               "--setup 0.01 --nsamps 250000 --file saved.dat");
  ASSERT_EQ(saved.status, 0) << saved.err;
  const Outcome decoded = desk.run("talkaround rx saved.dat --format ci16 --rate 250e3 --json");
  EXPECT_THAT(std::ranges::count(decoded.out, '\n'), testing::AnyOf(9, 10));
  EXPECT_NEAR(json::parse(decoded.out.substr(0, decoded.out.find('\n'))).at("margin_db"), 20, 1);
}

TEST_F(Live, ProbeRecommendsALeadOrSaysWhatToCheck) {
  const Outcome found = desk.run("talkaround probe --name a --duration-s 0.2" + virtual_usrp);
  EXPECT_THAT(found.out, testing::AllOf(HasSubstr("0 to 89.75 dB"), HasSubstr("-60.0 dBFS"),
                                        HasSubstr("3.75 ms as a rule"),
                                        testing::ContainsRegex("transmit_lead_ms = (5.5|6|6.5) ")));
  const Outcome absent = desk.run("talkaround probe --hw " + configs + "/n210.toml");
  EXPECT_EQ(absent.status, 1);
  EXPECT_THAT(absent.err, HasSubstr("Does it answer a ping"));
}

TEST_F(Live, CalibrationFindsTheDelayOfTheLoop) {
  const std::string calibrate =
      "talkaround calibrate --name a" + virtual_usrp + " --set radio.args=type=virtual,";
  EXPECT_THAT(desk.run(calibrate + "delay_us=92,loop_db=30 --out delay.toml").out,
              HasSubstr("pipeline_delay_us = 92.0"));
  EXPECT_EQ(desk.run("talkaround check" + virtual_usrp + " --hw delay.toml").status, 0);
  EXPECT_THAT(desk.run(calibrate + "loop_db=200").err, HasSubstr("only 0 of 21 bursts came back"));
}

TEST_F(Live, AKnownLevelTurnsDbfsIntoDbmAtThatGainOnly) {
  const std::string calibrate =
      "talkaround calibrate level --dbm -70 --out level.toml --name a" + virtual_usrp;
  EXPECT_THAT(desk.run(calibrate).err, HasSubstr("not a steady carrier"));
  air.reset();
  desk.write("air.toml",
             chain + "duration_s = 200\ninterferer = [{kind = 'tone', over_noise_db = 40}]");
  air.emplace("talkaround air air.toml", desk / "");
  EXPECT_THAT(desk.run(calibrate).out, HasSubstr("full_scale_dbm = -50.00"));
  const std::string probe =
      "talkaround probe --name a --duration-s 0.1" + virtual_usrp + " --hw level.toml";
  EXPECT_THAT(desk.run(probe).out, HasSubstr("-70.0 dBm"));
  EXPECT_THAT(desk.run(probe + " --set radio.rx_gain_db=5").out, HasSubstr("-15.0 dBFS"));
}

TEST_F(Live, ARealRadioNeedsAFrequencyAKeyAndLeaveToTransmit) {
  const std::string b210 = " --hw " + configs + "/b210.toml";
  EXPECT_THAT(desk.run(node("a", "", b210)).err, HasSubstr("no frequency is set"));
  EXPECT_THAT(desk.run("talkaround node --id 1 --frequency 446MHz" + b210).err,
              HasSubstr("talkaround keygen"));
  EXPECT_THAT(desk.run("talkaround survey beacon --frequency 446MHz" + b210 + member("a")).err,
              HasSubstr("transmitting is off"));
  EXPECT_THAT(desk.run("talkaround check --set radio.tx_gain_db=95" + b210).err,
              HasSubstr("from 0 to 89.75"));
  EXPECT_THAT(desk.run("talkaround check" + virtual_usrp + b210).out,
              testing::AllOf(HasSubstr("no frequency is set"), HasSubstr("transmitting is off")));
  const Process a =
      desk.start(node("a", "--speaker none --set radio.transmit=false", virtual_usrp));
  ASSERT_TRUE(air->prints("a joined"));
  EXPECT_THAT(desk.run("talkaround ctl press").err, HasSubstr("without --transmit"));
}

TEST_F(Live, ASurveyTakesItsPositionFromGpsdAndContinuesAfterAPowerCut) {
  std::string sentences;
  for (int second = 0; second < 60; ++second) {
    const std::string body =
        fmt::format("GPRMC,1200{:02}.00,A,4800.5400,N,01100.0000,E,0.0,0.0,010625,,,A", second);
    sentences += fmt::format("${}*{:02X}\r\n", body,
                             std::accumulate(body.begin(), body.end(), 0, std::bit_xor()));
  }
  desk.write("walk.nmea", sentences);
  const Process gps = desk.start("gpsfake --quiet --cycle 0.1 --port 2947 walk.nmea");
  ASSERT_TRUE(eventually([&] { return !desk.run("ss -Hltn sport = 2947").out.empty(); }));
  const Process beacon =
      desk.start("talkaround survey beacon --position 48,11 --out a.csv" + loopback + member("a"));
  const std::string answer =
      "talkaround survey answer --gpsd 127.0.0.1 --out b.csv" + virtual_usrp + member("b");
  {
    const Process killed = desk.start(answer);
    ASSERT_TRUE(eventually([&] {
      return desk.read("b.csv").find("48.0090000,11.0000000,1000.7,") != std::string::npos;
    }));
    ASSERT_TRUE(eventually([&] {
      return desk.read("a.csv").find("48.0000000,11.0000000,1000.7,") != std::string::npos;
    }));
  }
  desk.write("b.csv", desk.read("b.csv") + "1797000000.1,2,1,1,2");
  const std::string before = desk.read("b.csv");
  EXPECT_THAT(desk.run(answer + "--duration-s 1").out,
              testing::ContainsRegex("#1 loss +0% +margin .* dBFS .* back "));
  EXPECT_TRUE(desk.read("b.csv").starts_with(before));

  const Outcome report = desk.run("talkaround survey report b.csv --json --geojson map.json");
  EXPECT_THAT(report.err, HasSubstr("cut short"));
  const json link = json::parse(report.out).at("links").at(0);
  EXPECT_NEAR(link.at("margin_percentiles_db").at("50"), 20, 0.5);
  EXPECT_NEAR(link.at("reverse_median_db"), 20, 0.5);
  EXPECT_EQ(
      json::parse(desk.read("map.json")).at("features").at(0).at("geometry").at("coordinates"),
      json({11.0, 48.009}));
}

}  // namespace
}  // namespace talkaround::test
