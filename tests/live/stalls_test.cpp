#include <arpa/inet.h>
#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>

#include <csignal>
#include <numeric>

#include "core/descriptor.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class Stall : public Live {
 protected:
  /// The reader's end of a named pipe that holds one page, so that it fills at once.
  Descriptor open_pipe(const std::string& name) const {
    mkfifo((desk / name).c_str(), 0600);
    Descriptor reader(open((desk / name).c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
    fcntl(reader.number(), F_SETPIPE_SZ, 4096);
    return reader;
  }

  static std::string take(const Descriptor& from) {
    std::string bytes(1 << 16, '\0');
    bytes.resize(std::max<ssize_t>(read(from.number(), bytes.data(), bytes.size()), 0));
    return bytes;
  }

  static void give(const Descriptor& to, std::string_view bytes) {
    ASSERT_EQ(write(to.number(), bytes.data(), bytes.size()), std::ssize(bytes));
  }

  static bool brings(const Descriptor& from, const std::string& text) {
    std::string all;
    return eventually([&] { return (all += take(from)).find(text) != std::string::npos; });
  }

  static Descriptor listen_as_gpsd() {
    Descriptor server(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const sockaddr_in address{AF_INET, htons(2947), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(bind(server.number(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
              0);
    listen(server.number(), 4);
    return server;
  }

  /// Returns its standard error.
  static std::string expect_clean_stop(Process& process) {
    process.signal(SIGTERM);
    const bool has_ended = eventually([&] {
      siginfo_t ended{};
      return waitid(P_PID, process.pid(), &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
             ended.si_pid != 0;
    });
    if (!has_ended) {
      process.signal(SIGKILL);
    }
    const Outcome outcome = process.finish();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  }

  Process start_talker() const {
    return desk.start(node("a",
                           "--speaker none --set node.permanent.at_start=true --mic "
                           "file:" TALKAROUND_REAL_SPEECH));
  }

  Process start_beacon() const {
    return desk.start("talkaround survey beacon --out a.csv" + loopback + member("a"));
  }

  bool b_plays_on() const { return plays("b", status("b").at("frames_played").get<int>() + 5); }

  bool gains_row_with(const std::string& text) const {
    const std::size_t before = desk.read("b.csv").size();
    return eventually([&] { return desk.read("b.csv").find(text, before) != std::string::npos; });
  }
};

TEST_F(Stall, ASurveyOutlivesAGpsdThatStallsInMidLineOrHangsUp) {
  const Descriptor server = listen_as_gpsd();
  const auto serve = [&](int latitude_deg) {
    Descriptor client(server.can_read(20'000) ? accept(server.number(), nullptr, nullptr) : -1);
    give(client, fmt::format(R"({{"class":"TPV","mode":3,"lat":{}.0,"lon":11.0}})"
                             "\r\n"
                             R"({{"class":"TPV","mo)",
                             latitude_deg));
    return client;
  };
  const Process beacon = start_beacon();
  Process survey =
      desk.start("talkaround survey listen --gpsd 127.0.0.1 --out b.csv" + loopback + member("b"));
  const Descriptor stalled = serve(48);
  ASSERT_TRUE(gains_row_with(",48.0000000,11.0000000,"));
  EXPECT_TRUE(survey.prints("going on without gpsd until it works again: it has gone silent"));
  EXPECT_TRUE(gains_row_with(",,,,wide"));
  serve(49);
  EXPECT_TRUE(gains_row_with(",49.0000000,11.0000000,"));
  const Descriptor stalled_again = serve(50);
  EXPECT_TRUE(gains_row_with(",50.0000000,11.0000000,"));
  EXPECT_TRUE(survey.prints("gpsd works again"));
  expect_clean_stop(survey);
}

TEST_F(Stall, ANodeStartsBeforeGpsdAndTakesItsPositionLater) {
  const Process a = desk.start(node("a", "--mic none --speaker none --gpsd 127.0.0.1"));
  ASSERT_TRUE(a.prints("going on without gpsd until it works again: cannot reach gpsd"));
  const Descriptor server = listen_as_gpsd();
  const Descriptor client(server.can_read(20'000) ? accept(server.number(), nullptr, nullptr) : -1);
  EXPECT_TRUE(eventually([&] {
    give(client, "{\"class\":\"TPV\",\"mode\":3,\"lat\":48.0,\"lon\":11.0}\r\n");
    desk.run("talkaround ctl alert");
    return status("a").at("alerts").at(0).at("position_deg") == nlohmann::json{48.0, 11.0};
  }));
  // With no further fix, the last one only grows older.
  EXPECT_TRUE(eventually([&] { return status("a").at("alerts").at(0).at("position_age_s") > 1; }));
}

TEST_F(Stall, WithoutItsRadioANodeSaysSoRefusesAPressAndATextAndKeepsAnAlert) {
  desk.write("ann.toml", "user = [{name = 'ann', id = 9, password = 'secret'}]");
  const Process a = desk.start(node(
      "a", "--mic none --speaker none --events a.jsonl --hw ann.toml --serve 8080", virtual_usrp));
  ASSERT_TRUE(air->prints("joined"));
  ASSERT_TRUE(eventually([&] { return status("a").at("radio") == "up"; }));
  // To a virtual USRP, the end of the air is being unplugged.
  air->signal(SIGINT);
  ASSERT_TRUE(a.prints("warning: the radio is down: it has failed"));
  EXPECT_EQ(status("a").at("radio"), "down");
  for (const std::string request : {"press", "text hello", "alert"}) {
    const Outcome outcome = desk.run("talkaround ctl " + request);
    EXPECT_EQ(outcome.status, 1) << request;
    EXPECT_THAT(outcome.err, HasSubstr("the radio is down")) << request;
  }
  EXPECT_THAT(ask_as_ann("'/groups/group?hold' -d ''"), HasSubstr("radio is down"));
  EXPECT_THAT(ask_as_ann(R"(/messages -i -d '{"group": "group", "text": "hello"}')"),
              testing::AllOf(testing::StartsWith("HTTP/1.1 503"), HasSubstr("radio is down")));
  start_air();
  const Process b = desk.start(node("b"));
  EXPECT_TRUE(b.prints("ALERT from #1"));
  EXPECT_TRUE(status("a").at("sent").empty());
  EXPECT_EQ(status("a").at("radio"), "up");
  EXPECT_THAT(desk.read("a.jsonl"), testing::ContainsRegex("radio-down.*radio-up"));
}

TEST_F(Stall, ARadioThatFallsSilentIsDownBeforeItsDriverGivesUp) {
  const Process a = desk.start(node("a"));
  ASSERT_TRUE(air->prints("joined"));
  ASSERT_TRUE(eventually([&] { return status("a").at("radio") == "up"; }));
  air->signal(SIGSTOP);
  ASSERT_TRUE(a.prints("warning: the radio is down: it is not delivering samples"));
  EXPECT_EQ(status("a").at("radio"), "down");
  air->signal(SIGCONT);
  EXPECT_EQ(desk.run("talkaround ctl press").out, "granted\n");
}

TEST_F(Stall, ANodeOutlivesPipesThatAreNotReadAndServesTheirNextReaders) {
  Descriptor events = open_pipe("events");
  Descriptor samples = open_pipe("b.sigmf-data");
  const Descriptor speech = open_pipe("speech");
  const Process a = start_talker();
  Process b = desk.start(
      node("b", "--mic none --speaker pipe:speech --events events --record b --overwrite"));
  for (const std::string name : {"events", "b.sigmf-data", "the speaker"}) {
    ASSERT_TRUE(b.prints("warning: going on without " + name));
  }
  EXPECT_TRUE(b_plays_on());

  for (const std::string name : {"events", "b.sigmf-data", "speech"}) {
    std::filesystem::remove(desk / name);
  }
  events = open_pipe("events");
  samples = open_pipe("b.sigmf-data");
  const Descriptor next_speech = open_pipe("speech");
  EXPECT_TRUE(brings(events, R"("event":"start")"));
  EXPECT_TRUE(brings(events, R"("event":"played")"));
  EXPECT_TRUE(samples.can_read(20'000));
  EXPECT_TRUE(next_speech.can_read(20'000));
  EXPECT_TRUE(b.prints("the speaker works again"));
  expect_clean_stop(b);
}

TEST_F(Stall, ANodeStartsBeforeItsPipesHaveReaders) {
  open_pipe("events");
  open_pipe("floor");
  Process b = desk.start(node("b",
                              "--role control --events events --floor-pcap floor --overwrite"
                              " --mic none --speaker none"));
  ASSERT_TRUE(b.prints("nobody reads it", 2));
  EXPECT_EQ(status("b").at("role"), "control");
  EXPECT_TRUE(brings(open_pipe("floor"), "\xa1\xb2\xc3\xd4"));
  expect_clean_stop(b);
}

TEST_F(Stall, StandardOutputAndErrorMayBeFullOrGone) {
  const Process a = start_talker();
  Descriptor terminal = open_pipe("terminal");
  give(terminal, std::string(4096, ' '));
  Process b = desk.start(node("b", "--mic none --speaker pipe:- > terminal 2>&1"));
  Process c = desk.start("talkaround survey listen" + loopback + member("c") + "> terminal 2>&1");
  ASSERT_TRUE(air->prints("joined", 3));
  ASSERT_TRUE(b_plays_on());
  expect_clean_stop(c);
  EXPECT_TRUE(brings(terminal, "node b (#2) is on"));
  terminal = Descriptor();
  EXPECT_TRUE(b_plays_on());
  expect_clean_stop(b);
}

TEST_F(Stall, ACallerThatNeverEndsItsLineHoldsUpNobody) {
  Process b = desk.start(node("b"));
  ASSERT_TRUE(air->prints("joined"));
  const Descriptor caller(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{AF_UNIX};
  (desk / "talkaround/b.sock").string().copy(address.sun_path, sizeof address.sun_path - 1);
  ASSERT_EQ(connect(caller.number(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  const std::jthread drip([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(10ms)) {
      send(caller.number(), " ", 1, MSG_NOSIGNAL);
    }
  });
  EXPECT_EQ(desk.run("talkaround ctl status").status, 0);
  expect_clean_stop(b);
}

TEST_F(Stall, AMicrophonesPipeThatRunsDryIsNamedAndItsSuccessorIsHeard) {
  open_pipe("in");
  const Process a =
      desk.start(node("a", "--mic pipe:in --speaker none --set node.permanent.at_start=true"));
  ASSERT_TRUE(a.prints("the microphone's pipe gives nothing"));
  std::filesystem::remove(desk / "in");
  const Descriptor successor = open_pipe("in");
  give(successor, std::string(640, 'x'));
  EXPECT_TRUE(a.prints("the microphone works again"));
}

TEST_F(Stall, ARecordingWhoseFileFailsGoesOnInTheNext) {
  const Process beacon = start_beacon();
  ASSERT_TRUE(air->prints("a joined"));
  const Process b =
      desk.start("prlimit --fsize=1000000 " + node("b", "--mic none --speaker none --record b"));
  ASSERT_TRUE(b.prints("cannot write b.sigmf-data: File too large"));
  ASSERT_TRUE(eventually([&] { return std::filesystem::exists(desk / "b-3.sigmf-data"); }));
  for (const std::string name : {"b", "b-2"}) {
    EXPECT_THAT(desk.run("talkaround rx " + name).err, testing::ContainsRegex("[4-6] wide bursts"));
  }
}

TEST_F(Stall, ANodeOutlivesItsStateFolder) {
  const Process a = start_talker();
  Process b = desk.start(node("b", "--mic none --speaker none --set node.state_folder=card/b"));
  ASSERT_TRUE(air->prints("joined", 2));
  std::filesystem::rename(desk / "card", desk / "pulled");
  desk.write("card", "");
  ASSERT_TRUE(b.prints("going on without the node's state folder"));
  EXPECT_TRUE(b_plays_on());
  std::filesystem::remove(desk / "card");
  EXPECT_TRUE(b.prints("the node's state folder works again"));
  expect_clean_stop(b);
}

TEST_F(Stall, AHeadsetThatTakesOnly48kHzStereoCarriesACallAndMayBeUnplugged) {
  desk.write(".asoundrc",
             "pcm_type.headset.lib \"" TALKAROUND_HEADSET_PLUGIN "\"\npcm.headset.type headset");
  const std::string home = "env HOME=" + (desk / "").string() + " ";
  const Process a = desk.start(
      home + node("a", "--mic device:headset --speaker none --set node.permanent.at_start=true"));
  Process b = desk.start(home + node("b", "--mic none --speaker device:headset"));
  // The buzz keeps its pitch only if both ends have the rate and the channels right.
  const auto plays_the_buzz = [&] {
    constexpr std::ptrdiff_t stretch = 2 * 4800;
    constexpr std::ptrdiff_t period = 2 * 48'000 / 125;
    const std::string bytes = desk.read("played");
    std::vector<std::int16_t> pcm(bytes.size() / 2);
    bytes.copy(reinterpret_cast<char*>(pcm.data()), 2 * pcm.size());
    const auto power_at = [&](std::ptrdiff_t lag) {
      return std::inner_product(pcm.end() - stretch, pcm.end(), pcm.end() - stretch - lag, 0.0) /
             stretch;
    };
    return std::ssize(pcm) > 2 * stretch && power_at(0) > 1e6 &&
           power_at(period) > 0.8 * power_at(0) && power_at(period / 2) < 0.7 * power_at(0);
  };
  ASSERT_TRUE(eventually(plays_the_buzz));

  desk.write("unplugged", "");
  ASSERT_TRUE(a.prints("going on without the microphone"));
  ASSERT_TRUE(b.prints("going on without the speaker"));
  EXPECT_TRUE(b_plays_on());
  std::filesystem::remove(desk / "played");
  std::filesystem::remove(desk / "unplugged");
  EXPECT_TRUE(a.prints("the microphone works again"));
  EXPECT_TRUE(eventually(plays_the_buzz));
  EXPECT_LT(expect_clean_stop(b).size(), 2000) << "ALSA must not flood the terminal";
}

}  // namespace
}  // namespace talkaround::test
