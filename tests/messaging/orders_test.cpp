#include <gmock/gmock.h>

#include "tests/messaging/party.hpp"

namespace talkaround::messaging {
namespace {

using mac::Switch;
using testing::ElementsAre;
using testing::IsEmpty;

/// A dispatcher and a radio, and somebody between them who can jam, record and play.
class Orders : public testing::Test, protected Party {
 protected:
  static constexpr int dispatcher = 1;
  static constexpr int radio = 2;

  Orders() : Party(2) {}

  void order(Switch action) { send(dispatcher, radio, mac::Order{action}); }
  const std::vector<Switch>& obeyed() { return (*this)[radio].obeyed; }

  void let_through(bool is_open) {
    gets_through = [is_open](int, int, const mac::Post&) { return is_open; };
  }

  void play(const std::vector<Sent>& tape) {
    for (const auto& [from, post] : tape) {
      if (from == dispatcher) {
        (*this)[radio].messenger->handle_post(now, {0, post});
        run(40ms);
      }
    }
    run(15s);
  }

  /// The order and its challenge get through, and from then on nothing. Returns the answer.
  std::vector<Sent> hold_back_answer(Switch action) {
    sent.clear();
    gets_through = [this](int, int, const mac::Post& post) {
      if (std::holds_alternative<mac::Challenge>(post)) {
        sent.clear();
        is_jammed_ = true;
        return true;
      }
      return !is_jammed_;
    };
    is_jammed_ = false;
    order(action);
    run(400ms);
    return sent;
  }

 private:
  bool is_jammed_ = false;
};

TEST_F(Orders, EachIsObeyedOnceAndReportedThroughLoss) {
  Random random(3);
  gets_through = [&](int, int, const mac::Post&) { return random.uniform(0, 1) > 0.1; };
  for (int count = 0; count < 300; ++count) {
    order(Switch::toggle);
    run(4s);
  }
  EXPECT_EQ(obeyed().size(), 300);
  EXPECT_EQ((*this)[dispatcher].outcomes.size(), 300);
  for (const auto& [serial, progress] : (*this)[dispatcher].outcomes) {
    EXPECT_EQ(progress.outcome, Outcome::delivered);
  }
  EXPECT_EQ((*this)[radio].unconfirmed_orders, 0);
}

TEST_F(Orders, AreObeyedInTheOrderOfTheirGiving) {
  let_through(false);
  order(Switch::on);
  run(5s);
  let_through(true);
  order(Switch::off);
  run(20s);
  EXPECT_THAT(obeyed(), ElementsAre(Switch::on, Switch::off));
}

TEST_F(Orders, ARecordingOfOneThatTheNodeMissedIsNotObeyed) {
  let_through(false);
  order(Switch::on);
  run(1min);
  let_through(true);
  play(std::vector(sent));
  EXPECT_THAT(obeyed(), IsEmpty());
  EXPECT_EQ((*this)[radio].unconfirmed_orders, 1);
}

TEST_F(Orders, ARecordingOfAWholeExchangeIsNotObeyedAgainEvenByANodeThatHasLostItsState) {
  order(Switch::on);
  run(1min);
  ASSERT_THAT(obeyed(), ElementsAre(Switch::on));
  const std::vector<Sent> tape = sent;
  play(tape);
  (*this)[radio].taken.clear();
  restart(radio);
  play(tape);
  EXPECT_THAT(obeyed(), ElementsAre(Switch::on));
}

TEST_F(Orders, AnAnswerThatIsHeldBackCountsOnlyWhileTheChallengeLasts) {
  std::vector<Sent> held = hold_back_answer(Switch::off);
  run(8s);
  play(held);
  ASSERT_THAT(obeyed(), ElementsAre(Switch::off));
  run(1min);
  held = hold_back_answer(Switch::on);
  run(10s);
  play(held);
  EXPECT_THAT(obeyed(), ElementsAre(Switch::off));
}

TEST_F(Orders, NoneIsObeyedThatIsForAWholeGroup) {
  send(dispatcher, 0, mac::Order{Switch::on});
  run(10s);
  EXPECT_THAT(obeyed(), IsEmpty());
}

}  // namespace
}  // namespace talkaround::messaging
