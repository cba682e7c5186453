#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <sstream>

#include "air/links.hpp"
#include "experiment/logs/logged_scenario.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

/// A node's own clock, which is set anew at each of its starts.
struct OwnClock {
  double offset_s;
  double error_ppm;
};

/// An emulated run, cut into the logs that its nodes would have kept alone. So the truth is known.
class FieldLogs : public testing::Test {
 protected:
  void emulate(const std::string& scenario) {
    desk.write("day.toml", scenario);
    const Outcome run = desk.run("talkaround run day.toml --json --out truth");
    ASSERT_EQ(run.status, 0) << run.err;
    truth = json::parse(run.out);
    write_log("a", {1000, 20});
    write_log("b", {3, -20});
    write_log("c", {86'000, 5});
  }

  void write_log(const std::string& node, OwnClock clock) const {
    json header{{"t_s", 0.0}, {"node", nullptr}, {"event", "start"}, {"format", 1}};
    if (!is_of_earlier_release) {
      header.update({{"source", "emulated"},
                     {"profile", "wide"},
                     {"name", node},
                     {"id", node[0] - 'a' + 1},
                     {"role", "terminal"},
                     {"frequency_hz", 450'000'000},
                     {"groups", {"key-of-" + node}},
                     {"key_fingerprints", {"00"}}});
    }
    std::string log;
    const auto add = [&](json event) {
      for (const char* key : {"t_s", "on_air_s", "spoken_s", "due_s"}) {
        if (event.contains(key)) {
          event[key] = clock.offset_s + event[key].get<double>() * (1 + clock.error_ppm / 1e6);
        }
      }
      if (event.contains("group") && !is_of_earlier_release) {
        event["group"] = "key-of-" + node;
      }
      log += event.dump() + '\n';
    };
    const auto start = [&](double time_s) {
      log += header.dump() + '\n';
      add({{"t_s", time_s}, {"node", node}, {"event", "wall-clock"}, {"unix_s", 0}});
    };
    start(0);
    bool is_on = true;
    std::istringstream lines(desk.read("truth/events.jsonl"));
    for (std::string line; std::getline(lines, line);) {
      json event = json::parse(line);
      if (event.at("node") != node || event.at("event") == "on-air") {
        continue;
      }
      if (is_of_earlier_release && event.erase("burst_tag") > 0 && event.at("event") == "heard") {
        event.erase("on_air_s");
      }
      if (event.at("event") == "power-off") {
        log += R"({"t_s":12.5,"node":"b","event":"hea)"
               "\n";
        is_on = false;
      } else if (event.at("event") == "power-on") {
        clock.offset_s = 2 - event.at("t_s").get<double>();
        start(event.at("t_s"));
        is_on = true;
      } else if (is_on) {
        add(event);
      }
    }
    desk.write(node + ".jsonl", log);
  }

  json report_of(const std::string& logs = "a.jsonl b.jsonl c.jsonl") const {
    const Outcome made = desk.run("talkaround report --json --overwrite --out field " + logs);
    EXPECT_EQ(made.status, 0) << made.err;
    return json::parse(made.out);
  }

  void expect_the_true_figures(const json& report, double within_ms) const {
    ASSERT_EQ(report.at("spurts").size(), truth.at("spurts").size());
    ASSERT_FALSE(truth.at("spurts").empty());
    for (std::size_t index = 0; index < truth.at("spurts").size(); ++index) {
      const json& spurt = report.at("spurts").at(index);
      const json& real = truth.at("spurts").at(index);
      EXPECT_NEAR(spurt.at("pressed_s"), real.at("pressed_s"), 0.005);
      for (const auto& [name, listener] : real.at("listeners").items()) {
        SCOPED_TRACE(fmt::format("{} in spurt {}", name, index));
        const json& logged = spurt.at("listeners").at(name);
        EXPECT_EQ(logged.at("heard_percent"), listener.at("heard_percent"));
        EXPECT_EQ(logged.at("via"), listener.at("via"));
        if (!listener.at("mouth_to_ear_ms").is_null()) {
          EXPECT_NEAR(logged.at("mouth_to_ear_ms"), listener.at("mouth_to_ear_ms"), within_ms);
        }
      }
    }
  }

  static json lost_by(const json& report, int spurt, const std::string& listener) {
    return report.at("spurts").at(spurt).at("listeners").at(listener).at("lost");
  }

  const std::string call = chain + R"(duration_s = 4
    event = [{at_s = 0.5, node = "a", do = "talk", for_s = 3}])";
  Desk desk;
  json truth;
  bool is_of_earlier_release = false;
};

TEST_F(FieldLogs, ClocksThatDriftForTenMinutesGiveTheTrueDelays) {
  emulate(chain + R"(duration_s = 600
    engine = "bursts"
    event = [{at_s = 1, node = "a", do = "talk", for_s = 2},
             {at_s = 300, node = "c", do = "talk", for_s = 2},
             {at_s = 595, node = "a", do = "talk", for_s = 2}])");
  const json report = report_of();
  // The clocks part by 24 ms meanwhile.
  ASSERT_EQ(report.at("spurts").size(), 3);
  for (const int spurt : {0, 1, 2}) {
    const auto delay =
        json::json_pointer(fmt::format("/spurts/{}/listeners/b/mouth_to_ear_ms", spurt));
    EXPECT_NEAR(report.at(delay), truth.at(delay), 0.2);
  }
  EXPECT_EQ(report.at("summary"), truth.at("summary"));
  EXPECT_EQ(report.at("source"), "emulated");
  EXPECT_THAT(report.at("warnings"), testing::IsEmpty());
}

TEST_F(FieldLogs, ARestartAfterHalfALineIsATimeWithTheRadioOff) {
  emulate(chain + R"(duration_s = 9
    event = [{at_s = 0.5, node = "a", do = "talk", for_s = 4},
             {at_s = 2, node = "b", do = "power-off"}, {at_s = 2.5, node = "b", do = "power-on"},
             {at_s = 5.5, node = "b", do = "talk", for_s = 3}])");
  const json report = report_of();
  expect_the_true_figures(report, 0.2);
  EXPECT_EQ(report.at("clocks").size(), 4);
  for (const char* listener : {"b", "c"}) {
    ASSERT_GT(lost_by(truth, 0, listener).at("radio-off"), 10);
    EXPECT_NEAR(lost_by(report, 0, listener).at("radio-off"),
                lost_by(truth, 0, listener).at("radio-off"), 2);
  }
  EXPECT_THAT(report.at("warnings").dump(),
              testing::ContainsRegex("b.jsonl:[0-9]+: this line is cut short"));
}

TEST_F(FieldLogs, ACutLinkIsUnknownAndAWeakOneIsWeak) {
  emulate(chain + R"(duration_s = 10
    event = [{at_s = 0.5, node = "b", do = "talk", for_s = 3},
             {at_s = 2, do = "set-link", between = ["b", "c"], margin_db = -inf},
             {at_s = 4, do = "set-link", between = ["b", "c"], margin_db = -1},
             {at_s = 5, node = "b", do = "talk", for_s = 4}])");
  const json report = report_of();
  expect_the_true_figures(report, 0.2);
  ASSERT_GT(lost_by(truth, 0, "c").at("no-route"), 30);
  EXPECT_EQ(lost_by(report, 0, "c").at("unknown"), lost_by(truth, 0, "c").at("no-route"));
  ASSERT_GT(lost_by(truth, 1, "c").at("weak-signal"), 10);
  EXPECT_EQ(lost_by(report, 1, "c").at("weak-signal"), lost_by(truth, 1, "c").at("weak-signal"));
  EXPECT_EQ(truth.at("/summary/lost/unknown"_json_pointer), 0);
}

TEST_F(FieldLogs, ARelayWithNoLogIsNamedAndNotScored) {
  emulate(call);
  const json report = report_of("a.jsonl c.jsonl");
  const json& listeners = report.at("/spurts/0/listeners"_json_pointer);
  EXPECT_EQ(listeners.size(), 1);
  EXPECT_EQ(listeners.at("c").at("via"), "b");
  EXPECT_THAT(report.at("warnings").dump(), HasSubstr("b was heard but has no log"));
}

TEST_F(FieldLogs, LogsThatBeginOrEndAnywhereStillGiveAReport) {
  emulate(call);
  ASSERT_EQ(
      desk.run_script("head -c 30000 a.jsonl >cut.jsonl; tail -c 20000 a.jsonl >rest.jsonl").status,
      0);
  const json cut = report_of("cut.jsonl b.jsonl c.jsonl");
  EXPECT_EQ(cut.at("/spurts/0/ended_by"_json_pointer), "power-off");
  EXPECT_LT(cut.at("/spurts/0/frames_said"_json_pointer),
            truth.at("/spurts/0/frames_said"_json_pointer));
  const json rest = report_of("rest.jsonl b.jsonl c.jsonl");
  EXPECT_THAT(rest.at("spurts"), testing::IsEmpty());
  EXPECT_THAT(rest.at("warnings").dump(), HasSubstr("an earlier line that no log has"));
}

TEST_F(FieldLogs, ABurstThatReadsLowDoesNotMoveItsLink) {
  emulate(call);
  const Outcome spoilt = desk.run_script(R"(
    sed -i '/"heard","frame":10,.*"sender":"a"/s/"margin_db":[0-9.]*/"margin_db":-99/' b.jsonl
    grep -q '"margin_db":-99' b.jsonl)");
  ASSERT_EQ(spoilt.status, 0);
  const experiment::Logbook logs({desk / "a.jsonl", desk / "b.jsonl"},
                                 settings::find_profile("wide"));
  const experiment::Scenario scenario = scenario_in(logs);
  EXPECT_NEAR(air::Links(scenario.world).margin_db(0, 1, 0.6), 20, 0.5);
}

TEST_F(FieldLogs, ATalkerWithNoLogIsNoStuckKey) {
  emulate(call);
  EXPECT_EQ(report_of("b.jsonl c.jsonl").at("faults"), json::array());
}

class FieldMessages : public FieldLogs {
 protected:
  void SetUp() override {
    emulate(chain + R"(duration_s = 12
      engine = "bursts"
      event = [{at_s = 1, node = "a", do = "text", text = "3"},
               {at_s = 4, node = "a", do = "text", text = "at the ford", to = "c"},
               {at_s = 6, node = "a", do = "alert", latitude_deg = 46.5, longitude_deg = 7.25},
               {at_s = 10, node = "a", do = "alert-off"}])");
    ASSERT_EQ(truth.at("/messages/0/outcome"_json_pointer), "delivered");
    ASSERT_EQ(truth.at("/alerts/0/outcome"_json_pointer), "delivered");
  }

  /// Both texts and the alert, which must have shown no fault and reached everybody.
  json deliveries_in(const std::string& logs) const {
    const json report = report_of(logs);
    EXPECT_EQ(report.at("faults"), json::array());
    json all = report.at("messages");
    all.insert(all.end(), report.at("alerts").begin(), report.at("alerts").end());
    EXPECT_EQ(all.size(), 3);
    for (const json& each : all) {
      EXPECT_EQ(each.at("missing"), json::array());
    }
    return all;
  }
};

TEST_F(FieldMessages, WhatTheSenderWasToldStandsWithoutARecipientsLog) {
  ASSERT_EQ(desk.run_script("head -n 2 c.jsonl >cut.jsonl").status, 0);
  for (const std::string last : {"c.jsonl", "cut.jsonl", ""}) {
    SCOPED_TRACE(last);
    for (const json& each : deliveries_in("a.jsonl b.jsonl " + last)) {
      EXPECT_EQ(each.at("outcome"), "delivered");
      EXPECT_EQ(each.at("unconfirmed"), json::array());
    }
  }
}

TEST_F(FieldMessages, ThoseOfASenderWithNoLogHaveNoOutcome) {
  const json all = deliveries_in("b.jsonl c.jsonl");
  for (const json& each : all) {
    EXPECT_EQ(each.at("from"), "a");
    EXPECT_EQ(each.at("outcome"), "unknown");
    EXPECT_TRUE(each.at("recipients").contains("c"));
  }
  EXPECT_EQ(all.at(0).at("text"), "3");
  EXPECT_NEAR(all.at(1).at("sent_s"), 4, 1);
  EXPECT_EQ(all.at(2).at("position_deg"), truth.at("/alerts/0/position_deg"_json_pointer));
  EXPECT_NEAR(all.at(2).at("cancelled_s"), 10, 1);
}

TEST_F(FieldMessages, ANumberInOneLogIsTheNameInAnother) {
  ASSERT_EQ(desk.run_script(R"(sed 's/"c"/"3"/g' a.jsonl >unnamed.jsonl)").status, 0);
  const json all = deliveries_in("unnamed.jsonl b.jsonl c.jsonl");
  EXPECT_EQ(all.at(0).at("text"), "3");
  EXPECT_EQ(all.at(1).at("to"), "c");
  EXPECT_THAT(desk.read("field/events.jsonl"), HasSubstr(R"("confirmed":["b","c"])"));
}

TEST_F(FieldLogs, AnAddresseeThatNeitherLoggedNorConfirmedATextMissedIt) {
  emulate(chain + R"(duration_s = 6
    engine = "bursts"
    event = [{at_s = 0.2, node = "b", do = "talk", for_s = 1},
             {at_s = 2, do = "set-link", between = ["b", "c"], margin_db = -inf},
             {at_s = 3, node = "a", do = "text", text = "hello"}])");
  EXPECT_EQ(report_of().at("/messages/0/missing"_json_pointer), json({"c"}));
  const json without = report_of("a.jsonl b.jsonl").at("messages").at(0);
  EXPECT_EQ(without.at("outcome"), "partial");
  EXPECT_EQ(without.at("missing"), json::array());
  EXPECT_EQ(without.at("unconfirmed"), json({"c"}));
}

TEST_F(FieldLogs, AlertsThatHaveNoNumbersArePartedByTheirEnds) {
  std::string log;
  int time_s = 0;
  for (const char* kind : {"radio-counters", "alert", "alert-off", "alert"}) {
    for (const std::string node : {"1", "2"}) {
      log += fmt::format(R"({{"t_s":{},"node":"{}","event":"{}","from":"1","group":"g","own":{},)"
                         R"("late_bursts":0,"overflows":0,"underflows":0,"restarts":0}})"
                         "\n",
                         ++time_s, node, kind, node == "1");
    }
  }
  desk.write("old.jsonl", log);
  const json report = report_of("old.jsonl");
  EXPECT_EQ(report.at("faults"), json::array());
  ASSERT_EQ(report.at("alerts").size(), 2);
  EXPECT_EQ(report.at("/alerts/0/cancelled_s"_json_pointer), 4);
  EXPECT_EQ(report.at("/alerts/1/recipients/2/received_s"_json_pointer), 7);
}

TEST_F(FieldLogs, ThoseOfAnEarlierReleaseAreAlignedAndClaimNoSource) {
  is_of_earlier_release = true;
  emulate(call);
  const json report = report_of();
  expect_the_true_figures(report, 1.5);
  EXPECT_EQ(report.at("source"), "unknown");
}

TEST_F(FieldLogs, ARunsOwnEventsGiveItsSummary) {
  emulate(call);
  json summary = truth.at("summary");
  summary.at("intelligibility") = nullptr;  // Logs hold no audio.
  EXPECT_EQ(report_of("truth/events.jsonl").at("summary"), summary);
}

TEST_F(FieldLogs, NodesOfAnotherGroupAreNoListeners) {
  emulate(R"(duration_s = 4
    node = [{name = "a"}, {name = "b"}, {name = "c", group = "other"}, {name = "d", group = "other"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["c", "d"], margin_db = 20}]
    event = [{at_s = 0.5, node = "a", do = "talk", for_s = 1}, {at_s = 2, node = "c", do = "talk", for_s = 1}])");
  const json report = report_of("truth/events.jsonl");
  EXPECT_EQ(report.at("/summary/pairs"_json_pointer), 2);
  EXPECT_THAT(report.at("warnings").dump(), HasSubstr("does not list the groups"));
}

TEST_F(FieldLogs, WhatCannotBeOneOccasionIsRefusedByName) {
  emulate(call);
  ASSERT_EQ(desk.run_script("cp a.jsonl copy.jsonl; sed '1s/wide/narrow/' b.jsonl >narrow.jsonl\n"
                            "sed '1s/\"format\":1/\"format\":2/' b.jsonl >later.jsonl")
                .status,
            0);
  const std::string before = desk.read("truth/events.jsonl");
  for (const auto& [arguments, cause] : std::map<std::string, std::string>{
           {"a.jsonl a.jsonl", "a.jsonl is given twice"},
           {"a.jsonl copy.jsonl", "are both of the node a at the same time"},
           {"a.jsonl narrow.jsonl", "narrow.jsonl:1 has narrow"},
           {"later.jsonl", "later.jsonl:1: this version reads up to format 1"},
           {"day.toml", "day.toml has no line that is an event"},
           {"missing.jsonl", "missing.jsonl"},
           {"a.jsonl --out truth", "truth/report.json"},
           {"truth/events.jsonl --out truth --overwrite", "truth/events.jsonl"}}) {
    const Outcome refused = desk.run("talkaround report " + arguments);
    EXPECT_EQ(refused.status, 2) << arguments;
    EXPECT_THAT(refused.err, HasSubstr(cause));
  }
  EXPECT_EQ(desk.read("truth/events.jsonl"), before);
}

TEST(Alignment, AJumpOfOneClockSpoilsNeitherSide) {
  std::vector<experiment::Stint> stints{{.file = "steady", .first_s = 0, .last_s = 40},
                                        {.file = "jumpy", .first_s = 100, .last_s = 141}};
  for (std::size_t burst = 0; burst < 1000; ++burst) {
    const double time_s = 0.04 * static_cast<double>(burst);
    if (time_s < 10 || time_s > 30) {
      stints[0].sightings.push_back({burst, 0, time_s});
      stints[1].sightings.push_back({burst, 1, time_s + (time_s < 10 ? 100 : 101)});
    }
  }
  const std::vector<experiment::ClockFit> fits = align_clocks(stints);
  EXPECT_NEAR(fits[1].common_s(109.99), fits[0].common_s(9.99), 1e-6);
  EXPECT_NEAR(fits[1].common_s(131.01), fits[0].common_s(30.01), 1e-6);
}

TEST_F(Live, TheLogsOfNodesThatStartApartAndAreKilledMakeAReport) {
  const auto logging = [](const std::string& name) {
    return node(name, fmt::format("--mic none --speaker none --events {}.jsonl", name));
  };
  desk.write("roster.toml", "[roster]\n3 = 'carol'");
  Process a = desk.start(logging("a"));
  Process b = desk.start(logging("b"));
  std::optional<Process> c;
  for (const int start : {1, 2}) {
    c.emplace(logging("c") + " --hw roster.toml", desk / "");
    ASSERT_TRUE(air->prints("c joined", start));
    ASSERT_TRUE(air->prints("a joined") && air->prints("b joined") && c->prints("is on"));
    ASSERT_EQ(desk.run("talkaround ctl press --node a").status, 0);
    ASSERT_TRUE(plays("c", 25));
    ASSERT_EQ(desk.run("talkaround ctl release --node a").status, 0);
    ASSERT_TRUE(eventually([&] {
      const std::string log = desk.read("c.jsonl");
      return log.find(R"("state":"idle")", log.rfind(R"("event":"start")")) != std::string::npos;
    }));
  }
  for (Process* each : {&a, &b}) {
    each->signal(SIGTERM);
    ASSERT_EQ(each->finish().status, 0);
  }
  const json report = json::parse(desk.run("talkaround report a.jsonl b.jsonl c.jsonl --json").out);
  EXPECT_EQ(report.at("source"), "emulated");
  EXPECT_EQ(report.at("clocks").size(), 4);
  ASSERT_EQ(report.at("spurts").size(), 2);
  for (const json& spurt : report.at("spurts")) {
    const json& far = spurt.at("listeners").at("carol");
    EXPECT_EQ(far.at("via"), "2");
    EXPECT_GE(far.at("frames_received"), 25);
    EXPECT_THAT(far.at("mouth_to_ear_ms").get<double>(),
                testing::AllOf(testing::Gt(80), testing::Lt(150)));
  }
}

}  // namespace
}  // namespace talkaround::test
