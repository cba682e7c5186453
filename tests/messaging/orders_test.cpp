#include <gmock/gmock.h>

#include "core/hex.hpp"
#include "mac/format/datagram_format.hpp"
#include "messaging/messenger.hpp"

namespace talkaround::mac {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr FrameShape order_frame{40ms, 3, 12};
constexpr NodeId dispatcher{1};
constexpr NodeId radio{2};

using Tape = std::vector<GroupFragment>;

/// A dispatcher and a radio, and somebody between them who can jam, record and play.
class Orders : public testing::Test {
 protected:
  void order(Switch action) { sender.handle_note(now, 0, radio, Order{action}); }

  void run(Duration span) {
    for (const Instant end = now + span; now < end; now += 10ms) {
      sender.handle_timeout(now);
      while (const std::optional<GroupFragment> fragment = sender.poll_outgoing()) {
        sent.push_back(*fragment);
        if (gets_through(fragment->fragment)) {
          node.handle_fragment(now, *fragment);
        }
      }
      while (const std::optional<messaging::MessageEvent> event = sender.poll_event()) {
        if (const auto* reported = std::get_if<messaging::NoteReported>(&*event)) {
          reports.push_back(reported->verdict);
        }
      }
      serve_node();
    }
  }

  void serve_node() {
    node.handle_timeout(now);
    while (const std::optional<messaging::MessageEvent> event = node.poll_event()) {
      unconfirmed += static_cast<int>(std::holds_alternative<messaging::OrderUnconfirmed>(*event));
      if (const auto* received = std::get_if<messaging::NoteReceived>(&*event)) {
        obeyed.push_back(std::get<Order>(received->letter.datagram.note).action);
        node.confirm(now, received->letter, Verdict::delivered);
      }
    }
    while (const std::optional<GroupFragment> fragment = node.poll_outgoing()) {
      replies.push_back(*fragment);
      if (gets_through(fragment->fragment)) {
        sender.handle_fragment(now, *fragment);
      }
    }
  }

  void play(const Tape& tape) {
    for (const GroupFragment& fragment : tape) {
      node.handle_fragment(now, fragment);
      run(80ms);
    }
    run(15s);
  }

  /// All but the last fragment of the answer reaches the radio. Returns that one.
  GroupFragment hold_back_answer(Switch action) {
    const auto ends_answer = [this](const Fragment& each) {
      return each.source == dispatcher && each.is_last && each.id != sent.front().fragment.id;
    };
    gets_through = std::not_fn(ends_answer);
    order(action);
    run(1s);
    const auto held = std::ranges::find_if(sent, ends_answer, &GroupFragment::fragment);
    return sent.at(held - sent.begin());
  }

  Instant now{};
  messaging::Messenger sender{dispatcher, order_frame, Random(1)};
  messaging::Messenger node{radio, order_frame, Random(2)};
  std::function<bool(const Fragment&)> gets_through = [](const Fragment&) { return true; };
  Tape sent;
  Tape replies;
  std::vector<Switch> obeyed;
  std::vector<Verdict> reports;
  int unconfirmed = 0;
};

TEST_F(Orders, EachIsObeyedOnceAndReportedThroughLoss) {
  Random random(3);
  gets_through = [&](const Fragment&) { return random.uniform(0, 1) > 0.1; };
  for (int count = 0; count < 300; ++count) {
    order(Switch::toggle);
    run(8s);
  }
  EXPECT_EQ(obeyed.size(), 300);
  EXPECT_EQ(reports, std::vector(300, Verdict::delivered));
  EXPECT_EQ(unconfirmed, 0);
}

TEST_F(Orders, ARecordingOfOneThatTheNodeMissedIsNotObeyed) {
  gets_through = [](const Fragment&) { return false; };
  order(Switch::on);
  run(1min);
  gets_through = [](const Fragment&) { return true; };
  play(Tape(sent));
  EXPECT_THAT(obeyed, IsEmpty());
  EXPECT_EQ(unconfirmed, 1);
}

TEST_F(Orders, ARecordingOfAWholeExchangeIsNotObeyedAgainEvenAfterARestart) {
  order(Switch::on);
  run(1min);
  ASSERT_THAT(obeyed, ElementsAre(Switch::on));
  const Tape tape = sent;
  play(tape);
  node = messaging::Messenger(radio, order_frame, Random(4));
  play(tape);
  EXPECT_THAT(obeyed, ElementsAre(Switch::on));
}

TEST_F(Orders, AnAnswerThatIsHeldBackCountsOnlyWhileTheChallengeLasts) {
  GroupFragment held = hold_back_answer(Switch::off);
  run(8s);
  play({held});
  ASSERT_THAT(obeyed, ElementsAre(Switch::off));
  sent.clear();
  held = hold_back_answer(Switch::on);
  run(10s);
  play({held});
  EXPECT_THAT(obeyed, ElementsAre(Switch::off));
}

TEST_F(Orders, AnAnswerDoesNotFitTheFragmentsOfAnotherOrder) {
  const GroupFragment answer = hold_back_answer(Switch::toggle);
  const Bytes other = encode_datagram({radio, 0, Order{Switch::on}});
  ASSERT_EQ(answer.fragment.index, 2);
  Tape spliced;
  std::ranges::copy_if(sent, std::back_inserter(spliced), [&](const GroupFragment& each) {
    return each.fragment.id == answer.fragment.id && each.fragment.attempt == 0;
  });
  ASSERT_THAT(spliced, testing::SizeIs(3));
  std::copy_n(other.begin(), 4, spliced.front().fragment.data.begin());
  gets_through = [](const Fragment&) { return false; };
  replies.clear();
  play(spliced);
  EXPECT_THAT(obeyed, IsEmpty());
  EXPECT_THAT(replies, testing::SizeIs(4)) << "a new challenge, twice";
}

// The hash was worked out apart from this code, with Python's hashlib.
TEST(Challenge, KeepsItsFormat) {
  const Octets challenge{1, 2, 3, 4};
  const Datagram asked{NodeId{0x123}, 0, Challenge{200, challenge}};
  EXPECT_EQ(to_hex(encode_datagram(asked)), "a247900204060800");
  EXPECT_EQ(decode_datagram(encode_datagram(asked)), asked);

  Datagram order{NodeId{0x123}, 0x95, Order{Switch::on, {0xbeef, NodeId{7}, 10, 446'100'000}}};
  std::get<Order>(order.note).answer = answer_to(challenge, order);
  EXPECT_EQ(to_hex(encode_datagram(order)), "62472a80395beef8352de44078963eea40000000");
  EXPECT_EQ(decode_datagram(encode_datagram(order)), order);
}

}  // namespace
}  // namespace talkaround::mac
