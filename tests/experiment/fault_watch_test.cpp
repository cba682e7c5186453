// Each fault is staged by hand here, since the protocols do not commit them.
#include "experiment/report/fault_watch.hpp"
#include "experiment/report/emulated_air.hpp"

#include <gmock/gmock.h>

#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

class Watch : public testing::Test {
 protected:
  void note(double time_s, const std::string& node, const std::string& fields,
            std::optional<experiment::FrameKey> key = {}) {
    watch_.add(*scenario_.site_of(node),
               parser_.parse(fmt::format(R"({{"t_s":{},"node":"{}",{}}})", time_s, node, fields)),
               key);
    now_s_ = time_s;
  }

  void take_floor(const std::string& node) {
    note(now_s_, node, R"("event":"press","group":"all")");
    note(now_s_, node, R"("event":"granted")");
  }

  /// Meanwhile `b` and `c` go on playing.
  std::vector<std::string> kinds_by(double time_s) {
    while (now_s_ < time_s) {
      note(now_s_ + 0.1, "b", R"("event":"played")");
      note(now_s_, "c", R"("event":"played")");
    }
    std::vector<std::string> kinds(watch_.faults().size());
    std::ranges::transform(watch_.faults(), kinds.begin(), &experiment::ProtocolFault::kind);
    return kinds;
  }

  /// It is no fault until it has lasted for two seconds.
  void expect_lasting(const std::string& kind) {
    EXPECT_THAT(kinds_by(1.9), testing::IsEmpty());
    EXPECT_THAT(kinds_by(5), testing::ElementsAre(kind));
  }

 private:
  experiment::Scenario scenario_ = scenario_of(R"(duration_s = 9
    node = [{name = "a", group = "all"}, {name = "b", group = "all"}, {name = "c", group = "all"},
            {name = "far", group = "all"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["b", "c"], margin_db = 20}])");
  experiment::EmulatedAir air_{scenario_};
  experiment::FaultWatch watch_{scenario_, air_};
  observe::EventParser parser_;
  double now_s_ = 0;
};

TEST_F(Watch, FindsAFloorThatOutlastsItsKey) {
  take_floor("a");
  note(0, "a", R"("event":"release")");
  expect_lasting("stuck-key");
}

TEST_F(Watch, FindsAListenerThatWaitsForNobody) {
  note(0, "b", R"("event":"floor","state":"listening","talker":"a")");
  expect_lasting("stuck-key");
}

TEST_F(Watch, FindsAnAlertThatStandsBesideANodeThatKnowsOfItsEnd) {
  const std::string alert = R"("from":"a","group":"all","number":1,"event":)";
  note(0, "far", alert + R"("alert")");
  note(0, "c", alert + R"("alert")");
  note(0, "a", alert + R"("alert-off")");
  EXPECT_THAT(kinds_by(100), testing::IsEmpty());
  note(100, "b", alert + R"("alert-off")");
  EXPECT_THAT(kinds_by(170), testing::IsEmpty());
  EXPECT_THAT(kinds_by(180), testing::ElementsAre("alert-outlives-end"));
}

TEST_F(Watch, FindsARouteThatRunsInACircle) {
  take_floor("a");
  note(0, "b", R"("event":"route","origin":"a","via":"c")");
  note(0, "c", R"("event":"route","origin":"a","via":"b")");
  expect_lasting("loop");
}

TEST_F(Watch, FindsAFrameThatIsSentOrPlayedTwice) {
  take_floor("a");
  const std::string sent = R"("event":"sent","message":"voice","origin":"a")";
  const std::string played = R"("event":"played","origin":"a")";
  for (const int frame : {6, 7}) {
    note(0, "b", sent, experiment::FrameKey{0, frame});
    note(0, "c", played, experiment::FrameKey{0, frame});
  }
  EXPECT_THAT(kinds_by(0), testing::IsEmpty());
  note(0, "b", sent, experiment::FrameKey{0, 6});
  note(0, "c", played, experiment::FrameKey{0, 6});
  EXPECT_THAT(kinds_by(0), testing::ElementsAre("loop", "duplicate-played"));
}

TEST_F(Watch, FindsTwoTalkersOnlyWhereGoodLinksJoinThem) {
  take_floor("a");
  take_floor("far");
  take_floor("c");
  expect_lasting("two-talkers");
}

}  // namespace
}  // namespace talkaround::test
