#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>

#include "experiment/lab/twin.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

/// Three virtual USRPs, joined by cables of unequal loss through attenuators that a script sets.
class Lab : public InPrivateNetwork {
 protected:
  void SetUp() override {
    InPrivateNetwork::SetUp();
    ASSERT_FALSE(HasFatalFailure());
    desk.write("cables.toml", R"(duration_s = 1
      node = [{name = "a"}, {name = "b"}, {name = "c"}]
      link = [{between = ["a", "b"], margin_db = 47}, {between = ["a", "c"], margin_db = 30},
              {from = "b", to = "c", margin_db = 41}, {from = "c", to = "b", margin_db = 36}])");
    desk.write("usrp.toml",
               fmt::format("[radio]\nargs = 'type=virtual'\nair = '{}'\n", air_address()));
    write_program("set-loss",
                  "echo \"$@\" >>losses\nexec talkaround attenuate --socket air.sock \"$@\"");
    write_lab(attenuator);
    air.emplace("talkaround air cables.toml --endless --patience-s 60 --socket air.sock --listen " +
                    air_address(),
                desk / "");
    ASSERT_TRUE(air->prints("The air is at"));
  }

  /// A file, so that it reaches into another network namespace.
  std::string air_address() const { return "ipc://" + (desk / "air").string(); }

  void write_program(const std::string& name, const std::string& script) const {
    desk.write(name, "#!/bin/sh\n" + script + '\n');
    std::filesystem::permissions(desk / name, std::filesystem::perms::owner_all);
  }

  void write_lab(const std::string& top, const std::string& more_of_c = "",
                 int patience_s = 60) const {
    desk.write("lab.toml",
               fmt::format(R"(patience_s = {}
      {}
      [[radio]]
      node = "a"
      hw = ["usrp.toml"]
      [[radio]]
      node = "b"
      hw = ["usrp.toml"]
      [[radio]]
      node = "c"
      {}
      {})",
                           patience_s, top, more_of_c.starts_with("hw") ? "" : "hw = ['usrp.toml']",
                           more_of_c));
  }

  /// A real sshd in a network namespace of its own, at the far end of a virtual cable.
  void start_far_host() {
    const Outcome keys = desk.run_script(R"sh(
      ssh-keygen -q -t ed25519 -N '' -f host-key
      ssh-keygen -q -t ed25519 -N '' -f user-key
      echo "192.0.2.2 $(cat host-key.pub)" >known-hosts
      printf '%s\n' "HostKey $PWD/host-key" "AuthorizedKeysFile $PWD/user-key.pub" "StrictModes no" \
        "PidFile none" "UsePAM no" "PasswordAuthentication no" "SetEnv HOME=$PWD" >sshd.conf
      printf '%s\n' "Host far" "HostName 192.0.2.2" "IdentityFile user-key" "IdentitiesOnly yes" \
        "IdentityAgent none" "UserKnownHostsFile known-hosts" >ssh.conf)sh");
    ASSERT_EQ(keys.status, 0) << keys.err;
    // What the conductor's host has of the scenario, this one does not.
    write_program("far-host", fmt::format(R"(set -e
      mount -t tmpfs none /run && mkdir /run/sshd
      mkdir -p scenario && mount -t tmpfs none scenario
      ip link add far type veth peer name near netns /proc/{}/ns/net
      ip address add 192.0.2.2/24 dev far && ip link set far up
      exec /usr/sbin/sshd -D -e -f "$PWD/sshd.conf")",
                                          getpid()));
    sshd.emplace("unshare --net --mount --pid --kill-child ./far-host", desk / "");
    ASSERT_TRUE(sshd->prints("Server listening")) << "it needs root, and openssh-server";
    ASSERT_EQ(desk.run_script("ip address add 192.0.2.1/24 dev near; ip link set near up").status,
              0);
  }

  /// Until all three are on the air, and c has heard a's speech.
  Process& start_long_call() {
    desk.write("long.toml", chain + R"(duration_s = 600
      event = [{at_s = 0.2, node = "a", do = "talk", for_s = 50}])");
    conductor.emplace("talkaround run long.toml --lab lab.toml --out out --junit junit.xml",
                      desk / "");
    for (int wait = 0;
         wait < 2400 && desk.read("out/logs/c.jsonl").find(R"("frame":20,)") == std::string::npos;
         ++wait) {
      std::this_thread::sleep_for(50ms);
    }
    return *conductor;
  }

  bool have_all_left() const {
    return air->prints("a left") && air->prints("b left") && air->prints("c left");
  }

  void expect_the_report_so_far() const {
    const json report = json::parse(desk.read("out/report.json"));
    EXPECT_LT(report.at("emulated_s"), 600);
    EXPECT_GT(report.at("/spurts/0/listeners/c/frames_received"_json_pointer), 10);
    EXPECT_THAT(desk.read("junit.xml"), HasSubstr("<failure"));
    EXPECT_THAT(desk.read("out/report.html"), HasSubstr("Emulated on virtual USRPs"));
    EXPECT_EQ(desk.run("talkaround check out/twin.toml").status, 0);
  }

  const std::string attenuator = R"(attenuator = ["./set-loss", "{from}", "{to}", "{loss_db}"]
    max_loss_db = 55)";
  const std::string through_ssh = "\nssh = ['ssh', '-F', 'ssh.conf']";
  const std::string on_far_host = "host = 'far'\nprogram = '" TALKAROUND_PROGRAM "'";
  Desk desk;
  std::optional<Process> air;
  std::optional<Process> sshd;
  std::optional<Process> conductor;
};

TEST_F(Lab, ARelayedCallThroughSshAgreesWithItsTwinAndItsLogs) {
  ASSERT_NO_FATAL_FAILURE(start_far_host());
  write_lab(attenuator + through_ssh, on_far_host);
  desk.write("scenario/call.toml", chain + R"(duration_s = 9
    event = [{at_s = 0.3, node = "c", do = "talk", for_s = 2.5, audio = "speech.wav"},
             {at_s = 3.2, do = "set-link", from = "b", to = "a", margin_db = 10},
             {at_s = 6, node = "c", do = "talk", for_s = 2.5, audio = "speech.wav"}]
    expect = [{listener = "a", via = "b", min_heard_percent = 98}])");
  std::filesystem::copy_file(TALKAROUND_REAL_SPEECH, desk / "scenario/speech.wav");
  const Outcome run =
      desk.run("talkaround run scenario/call.toml --lab lab.toml --out out --junit junit.xml");
  ASSERT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_TRUE(sshd->prints("Accepted publickey"));
  EXPECT_THAT(run.out, HasSubstr("The emulated twin agrees in 4 of 4"));
  EXPECT_THAT(desk.read("junit.xml"), HasSubstr(R"(tests="2" failures="0")"));

  const json lab = json::parse(desk.read("out/report.json"));
  const json twin = json::parse(desk.run("talkaround run out/twin.toml --json --out twin").out);
  const json logs =
      json::parse(desk.run_script("talkaround report out/logs/*.jsonl --json --out again").out);
  EXPECT_EQ(lab.at("source"), "virtual-usrp");
  EXPECT_EQ(logs.at("source"), "virtual-usrp");
  EXPECT_EQ(twin.at("source"), "emulated");
  EXPECT_THAT(lab.at("warnings"), testing::IsEmpty());
  // Logs hold no audio, and no expectations.
  json logged = lab;
  for (const std::string part : {"summary", "spurts/0/listeners/a", "spurts/0/listeners/b",
                                 "spurts/1/listeners/a", "spurts/1/listeners/b"}) {
    json& intelligibility = logged.at(json::json_pointer("/" + part + "/intelligibility"));
    EXPECT_GT(std::exchange(intelligibility, nullptr), 0.7) << part;
  }
  logged.at("summary").at("expectations_met_percent") = nullptr;
  EXPECT_EQ(logs.at("summary"), logged.at("summary"));
  EXPECT_EQ(logs.at("spurts"), logged.at("spurts"));
  for (const auto& [pair, margin_db] : std::map<std::string, double>{{"0/listeners/a", 15},
                                                                     {"0/listeners/b", 15},
                                                                     {"1/listeners/a", 10},
                                                                     {"1/listeners/b", 15}}) {
    SCOPED_TRACE(pair);
    const json& measured = lab.at(json::json_pointer("/spurts/" + pair));
    const json& emulated = twin.at(json::json_pointer("/spurts/" + pair));
    EXPECT_NEAR(measured.at("heard_percent"), emulated.at("heard_percent"), 2);
    EXPECT_NEAR(measured.at("mouth_to_ear_ms"), emulated.at("mouth_to_ear_ms"), 5);
    EXPECT_NEAR(measured.at("relay_value_db"), emulated.at("relay_value_db"), 1.001);
    EXPECT_NEAR(measured.at("relay_value_db"), margin_db, 1.001);
  }
  // The cables are not the same both ways.
  std::map<std::string, double> losses_db;
  for (const json& link : lab.at("lab").at("links")) {
    losses_db.emplace(link.at("from").get<std::string>() + link.at("to").get<std::string>(),
                      link.at("loss_db"));
  }
  EXPECT_NEAR(losses_db.at("bc"), 41 - 15, 1);
  EXPECT_NEAR(losses_db.at("cb"), 36 - 15, 1);
  EXPECT_EQ(losses_db.at("ac"), 55);

  const auto level_of = [&](const std::string& file) {
    return std::stod(
        desk.run_script("sox " + file + " -n stat 2>&1 | awk '/RMS +amp/ { print $3 }'").out);
  };
  ASSERT_GT(level_of("twin/audio/a.wav"), 0.01);
  EXPECT_NEAR(level_of("out/audio/a.wav") / level_of("twin/audio/a.wav"), 1, 0.1);
  EXPECT_GT(std::filesystem::file_size(desk / "out/air.pcapng"), 10'000);
}

TEST_F(Lab, WithNoAttenuatorTheLinksAreMeasuredAndEachRunHasKeysOfItsOwn) {
  write_lab("");
  desk.write("call.toml", chain + R"(duration_s = 1.5
    radio.frequency_hz = 450.00025e6
    event = [{at_s = 0.2, node = "a", do = "talk", for_s = 1}])");
  const Outcome swept = desk.run(
      "talkaround sweep call.toml --lab lab.toml --vary relay.policy=off,flood --seeds 1 --out "
      "grid");
  ASSERT_EQ(swept.status, 0) << swept.err;
  EXPECT_THAT(swept.out, HasSubstr("Emulated on virtual USRPs"));
  EXPECT_THAT(swept.err, HasSubstr("the lab has no attenuator"));
  EXPECT_THAT(desk.read("grid/runs.csv"),
              testing::ContainsRegex("\nflood,1,1,100,.*,virtual-usrp\n"));
  std::set<json> keys;
  for (const std::string job : {"0", "1"}) {
    const json report = json::parse(desk.read("grid/runs/" + job + "/report.json"));
    const json& direct = report.at("/lab/links/1"_json_pointer);
    ASSERT_EQ(direct.at("to"), "c");
    EXPECT_NEAR(direct.at("margin_db"), 30, 1);
    EXPECT_EQ(direct.at("wanted_db"), nullptr);
    const std::string log = desk.read("grid/runs/" + job + "/logs/a.jsonl");
    const json start = json::parse(log.substr(0, log.find('\n')));
    EXPECT_EQ(start.at("frequency_hz"), 450'000'250);
    keys.insert(start.at("key_fingerprints"));
  }
  EXPECT_EQ(keys.size(), 2);
}

TEST_F(Lab, WhatIsWrongIsNamedBeforeAnythingIsSentOrReplaced) {
  desk.write("call.toml", chain + "duration_s = 1\n");
  desk.write(
      "tuning.toml",
      chain +
          "duration_s = 1\nevent = [{at_s = 0, node = 'c', do = 'tune', frequency_hz = 451e6}]");
  desk.write("four.toml", "duration_s = 1\nnode = [{name = 'a'}, {name = 'd'}]");
  desk.write("out/report.json", "earlier");
  write_program("old-release", R"(echo '{"say": "hello", "version": "0.0.1"}'; exec grep -q stop)");
  write_program("no-login", "echo 'Permission denied (publickey).' >&2; exit 255");
  struct Case {
    std::string radio_file;
    std::string ssh;
    std::string arguments;
    int status;
    std::string cause;
  };
  for (const auto& [radio_file, ssh, arguments, status, cause] : std::vector<Case>{
           {"radio.transmit = false", "", "call.toml", 2, "c's radio: transmitting is off"},
           {"profile = 'narrow'", "", "call.toml", 2, "c's radio has the profile narrow"},
           {"encrypt = false", "", "call.toml", 2, "c's radio may not encrypt"},
           {"radio.frequency_hz = 446.1e6", "", "call.toml --set radio.frequency_hz=450e6", 2,
            "c's radio is on 446.1 MHz"},
           {"", "", "tuning.toml", 2, "can tune c to 451000000 Hz"},
           {"", "", "four.toml", 2, "no [[radio]] for the node d"},
           {"", "", "call.toml --engine bursts", 2, "--lab needs samples"},
           {"node.name = 'nowhere'", "", "call.toml", 1, "the scenario has no node \"nowhere\""},
           {"", "./old-release", "call.toml", 1, "c on far has Talkaround 0.0.1"},
           {"", "./no-login", "call.toml", 1,
            "c on far: its process ended with the status 255: Permission denied"}}) {
    desk.write("c.toml", radio_file);
    write_lab(attenuator + (ssh.empty() ? "" : fmt::format("\nssh = ['{}']", ssh)),
              fmt::format("hw = ['usrp.toml', 'c.toml']\n{}", ssh.empty() ? "" : "host = 'far'"));
    const Outcome refused =
        desk.run("talkaround run --lab lab.toml --out out --overwrite " + arguments);
    EXPECT_EQ(refused.status, status) << cause;
    EXPECT_THAT(refused.err, HasSubstr(cause));
  }
  // The attenuators are set before the first burst.
  EXPECT_FALSE(std::filesystem::exists(desk / "losses"));
  EXPECT_EQ(desk.read("out/report.json"), "earlier");
}

TEST_F(Lab, AnAttenuatorThatFailsOrDoesNothingIsNamed) {
  desk.write("call.toml",
             "duration_s = 0.1\nnode = [{name = 'a'}, {name = 'c'}]\nlink = [{between = ['a', "
             "'c'], margin_db = 10}]");
  write_program("set-loss", "echo 'no such port' >&2; exit 3");
  const Outcome failed = desk.run("talkaround run call.toml --lab lab.toml");
  EXPECT_EQ(failed.status, 1);
  EXPECT_THAT(failed.err, HasSubstr("`./set-loss a c 55`, ended with the status 3: no such port"));
  write_program("set-loss", "true");
  const Outcome idle = desk.run("talkaround run call.toml --lab lab.toml");
  EXPECT_EQ(idle.status, 0);
  EXPECT_THAT(idle.err,
              testing::ContainsRegex("a to c has (29|30).* where the scenario has 10.0 dB"));
}

TEST_F(Lab, CtrlCStopsEveryRadioAndLeavesTheReportSoFar) {
  write_lab("");
  start_long_call().signal(SIGINT);
  const Outcome run = conductor->finish();
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr("interrupted after"));
  EXPECT_TRUE(have_all_left());
  expect_the_report_so_far();
}

TEST_F(Lab, AKilledConductorStopsEveryRadioAndLeavesTheLogs) {
  ASSERT_NO_FATAL_FAILURE(start_far_host());
  write_lab(through_ssh, on_far_host, 600);
  start_long_call().signal(SIGKILL);
  EXPECT_TRUE(have_all_left());
  const json report =
      json::parse(desk.run_script("talkaround report out/logs/*.jsonl --json --out out").out);
  EXPECT_TRUE(std::filesystem::exists(desk / "out/audio/c.wav"));
  EXPECT_GT(report.at("/spurts/0/listeners/c/frames_received"_json_pointer), 10);
}

TEST_F(Lab, AHostThatIsCutOffStopsByItselfAndSoDoTheOthers) {
  ASSERT_NO_FATAL_FAILURE(start_far_host());
  write_lab(through_ssh, on_far_host, 5);
  start_long_call();
  ASSERT_EQ(desk.run("ip link set near down").status, 0);
  const Outcome run = conductor->finish();
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr("c on far: it has not answered for 5 s"));
  EXPECT_TRUE(have_all_left());
  expect_the_report_so_far();
}

TEST_F(Lab, AnUnpluggedRadioStopsTheOthers) {
  write_lab("");
  start_long_call();
  // Whatever joins the air at a site takes it from the radio that was there.
  const Process usurper = desk.start("talkaround probe --hw usrp.toml --name c");
  const Outcome run = conductor->finish();
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(json::parse(desk.read("out/report.json")).at("failure").get<std::string>(),
              testing::StartsWith("c: the radio"));
  EXPECT_TRUE(air->prints("a left") && air->prints("b left"));
  expect_the_report_so_far();
}

TEST_F(Lab, TheSelfTestPassesAndItsCurveIsTheEmulators) {
  // The emulator's noise of -60 dBFS is -112 dBm, for its noise figure of 8 dB.
  desk.write("usrp.toml",
             desk.read("usrp.toml") +
                 "[calibration]\nfull_scale_dbm = -52\nrx_gain_db = 0\nfrequency_hz = 450e6");
  const Outcome test = desk.run((source_folder / "tools/hardware").string() + " lab.toml result");
  ASSERT_EQ(test.status, 0) << test.out << test.err;
  EXPECT_THAT(desk.run("tar -xOzf result.tar.gz result/result.txt").out,
              testing::ContainsRegex("(ok .*\n){4}Emulated on virtual USRPs"));
  const json curve = json::parse(desk.read("result/curve/curve.json")).at(0);
  EXPECT_NEAR(curve.at("ebn0_db"), 2.35, 1.2);
  EXPECT_NEAR(curve.at("sensitivity_dbm"), -114.2, 1.2);
}

TEST_F(Lab, TheSelfTestFailsIfARadioDoesNotOpen) {
  desk.write("usrp.toml", desk.read("usrp.toml") + "[node]\nname = 'nowhere'");
  write_lab("");
  const Outcome test = desk.run((source_folder / "tools/hardware").string() + " lab.toml result");
  EXPECT_EQ(test.status, 1);
  EXPECT_THAT(test.out, testing::ContainsRegex("(FAILED .*\n){3}"));
}

TEST(Twin, DiffersBeyondAnyOneTolerance) {
  const auto report_with = [](int frames, double delay_ms, double margin_db) {
    const experiment::ListenerReport listener{.name = "b",
                                              .frames_received = frames,
                                              .mouth_to_ear_ms = delay_ms,
                                              .relay_value_db = margin_db};
    return experiment::Report{
        .spurts = {{.talker = "a", .listeners = {listener}, .frames_said = 100}}};
  };
  const auto agrees = [&](const experiment::Report& lab) {
    return experiment::lab::compare_with_twin(lab, report_with(100, 101, 15)).at("agrees") == true;
  };
  EXPECT_TRUE(agrees(report_with(98, 106, 14)));
  EXPECT_FALSE(agrees(report_with(97, 101, 15)));
  EXPECT_FALSE(agrees(report_with(100, 106.1, 15)));
  EXPECT_FALSE(agrees(report_with(100, 101, 16.1)));
  EXPECT_FALSE(agrees({}));
}

TEST(Curve, FindsEachProfilesSensitivity) {
  const Desk desk;
  const std::string command =
      "talkaround curve --profile wide --profile wide-opus --bursts 2000 --errors 50 --out curve "
      "--json";
  const json curves = json::parse(desk.run(command).out);
  ASSERT_EQ(curves.size(), 2);
  EXPECT_NEAR(curves[0].at("ebn0_db"), 2.35, 0.2);
  EXPECT_NEAR(curves[0].at("sensitivity_dbm"), -114.2, 0.2);
  EXPECT_NEAR(curves[1].at("sensitivity_dbm"), -112.3, 0.2);
  const json& first = curves[0].at("points").at(0);
  EXPECT_LT(first.at("low_percent"), first.at("lost_percent"));
  EXPECT_GT(first.at("high_percent"), first.at("lost_percent"));
  EXPECT_THAT(desk.read("curve/curve.csv"), HasSubstr("\nwide-opus,emulated,-2.0,"));
  EXPECT_EQ(desk.run(command).status, 2);
}

}  // namespace
}  // namespace talkaround::test
