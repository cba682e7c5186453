// Each fault is staged by hand here, since the protocols do not commit them.
#include "experiment/report/delivery_tallies.hpp"

#include <gmock/gmock.h>

#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

class DeliveryFaults : public testing::Test {
 protected:
  DeliveryFaults() {
    text("a", "message-sent", "DOWN");
    alert("a", "alert", R"("own":true,"position_deg":[1.5,2.5])");
  }

  void text(const std::string& node, const std::string& kind, const std::string& words) {
    messages_.add(event(node, kind, fmt::format(R"("from":"a","serial":5,"text":"{}")", words)));
  }

  void outcome(const std::string& word, const std::string& confirmed) {
    messages_.add(
        event("a", "message-outcome",
              fmt::format(R"("serial":5,"outcome":"{}","confirmed":[{}])", word, confirmed)));
  }

  void alert(const std::string& node, const std::string& kind, const std::string& fields) {
    alerts_.add(event(node, kind, R"("from":"a","number":1,)" + fields));
  }

  /// Those that are new since it was last called.
  std::string new_kinds() {
    std::string kinds;
    for (const auto& [faults, seen] :
         {std::tie(messages_.faults(), seen_[0]), std::tie(alerts_.faults(), seen_[1])}) {
      for (; seen < faults.size(); ++seen) {
        kinds += faults[seen].kind;
      }
    }
    return kinds;
  }

 private:
  observe::Event event(const std::string& node, const std::string& kind,
                       const std::string& fields) {
    return parser_.parse(
        fmt::format(R"({{"t_s":1,"node":"{}","event":"{}","group":"",{}}})", node, kind, fields));
  }

  experiment::Scenario scenario_ = scenario_of(chain + "duration_s = 9");
  observe::EventParser parser_;
  experiment::MessageTally messages_{scenario_};
  experiment::AlertTally alerts_{scenario_};
  std::array<std::size_t, 2> seen_{};
};

TEST_F(DeliveryFaults, OfWhatIsShown) {
  text("b", "message-received", "DOWN");
  EXPECT_EQ(new_kinds(), "");
  text("b", "message-received", "DOWN");
  EXPECT_EQ(new_kinds(), "shown-twice");
  text("c", "message-received", "SAFE");
  EXPECT_EQ(new_kinds(), "shown-changed");
}

TEST_F(DeliveryFaults, OfWhatASenderIsTold) {
  text("b", "message-received", "DOWN");
  outcome("partial", R"("b")");
  EXPECT_EQ(new_kinds(), "");
  for (const auto& [word, confirmed] : {std::pair("delivered", R"("b")"),
                                        std::pair("partial", R"("c")"), std::pair("failed", "")}) {
    outcome(word, confirmed);
    EXPECT_EQ(new_kinds(), "false-outcome") << word;
  }
  text("c", "message-received", "DOWN");
  EXPECT_EQ(new_kinds(), "false-outcome");
}

TEST_F(DeliveryFaults, OfAlerts) {
  alert("b", "alert", R"("position_deg":[1.5,2.5])");
  EXPECT_EQ(new_kinds(), "");
  alert("b", "alert", R"("position_deg":[1.5,2.6])");
  EXPECT_EQ(new_kinds(), "shown-changed");
  alert("a", "alert", R"("own":true,"position_deg":[1.5,2.5],"confirmed":["b","c"])");
  EXPECT_EQ(new_kinds(), "false-outcome");
  alert("b", "alert-off", R"("own":false)");
  alert("b", "alert", R"("position_deg":[1.5,2.5])");
  EXPECT_EQ(new_kinds(), "alert-outlives-end");
}

}  // namespace
}  // namespace talkaround::test
