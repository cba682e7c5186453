#include <gmock/gmock.h>

#include "tests/messaging/party.hpp"

namespace talkaround::messaging {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::vector<std::string> texts_at(const Party::Member& member) {
  std::vector<std::string> texts;
  std::ranges::transform(member.received, std::back_inserter(texts), [](const NoteReceived& each) {
    return std::get<mac::Text>(each.letter.datagram.note).text;
  });
  return texts;
}

void cut_off(Party& party, int member) {
  party.gets_through = [member](int from, int to, const mac::Post&) {
    return from != member && to != member;
  };
}

TEST(Texts, EachIsShownOnceAndInOrderThroughLoss) {
  Party party(2);
  Random random(1);
  party.gets_through = [&](int, int, const mac::Post&) { return random.uniform(0, 1) > 0.1; };
  std::vector<std::string> written;
  for (int count = 0; count < 300; ++count) {
    written.push_back(count % 3 == 0 ? std::string(count % 140 + 1, 'x') : "same");
    const int serial = party.send(1, 2, mac::Text{written.back()});
    while (!party[1].outcomes[serial].is_final) {
      party.run(100ms);
    }
    ASSERT_EQ(party[1].outcomes[serial].outcome, Outcome::delivered);
  }
  EXPECT_EQ(texts_at(party[2]), written);
}

TEST(Texts, TheOutcomeNamesWhoHasConfirmedAndWhoHasNot) {
  Party party(4);
  cut_off(party, 3);
  const int to_all = party.send(1, 0, mac::Text{"all"});
  const int to_absent = party.send(1, 3, mac::Text{"absent"});
  const int to_present = party.send(1, 4, mac::Text{"present"});
  party.run(2s);
  EXPECT_EQ(party[1].outcomes[to_present].outcome, Outcome::delivered);
  EXPECT_EQ(party[1].outcomes[to_absent].outcome, Outcome::pending);
  party.run(1min);
  EXPECT_EQ(party[1].outcomes[to_all],
            (Progress{0, to_all, Outcome::partial, true, {NodeId{2}, NodeId{4}}, {NodeId{3}}}));
  EXPECT_EQ(party[1].outcomes[to_absent],
            (Progress{0, to_absent, Outcome::unconfirmed, true, {}, {NodeId{3}}}));
  EXPECT_THAT(texts_at(party[1]), IsEmpty());
  EXPECT_THAT(texts_at(party[2]), ElementsAre("all"));
}

TEST(Texts, OnlyOneThatNeverLeftHasFailed) {
  Party party(2);
  party.gets_through = [](int from, int, const mac::Post&) { return from == 1; };
  std::vector<int> serials;
  for (int count = 0; count <= Sender::longest_queue; ++count) {
    serials.push_back(party.send(1, 2, mac::Text{std::to_string(count)}));
  }
  party.run(100ms);
  EXPECT_EQ(party[1].outcomes[serials.back()].outcome, Outcome::failed) << "the queue was full";
  party.run(100ms);
  party[1].messenger->handle_shutdown();
  party.run(1min);
  EXPECT_THAT(texts_at(party[2]), ElementsAre("0"));
  EXPECT_EQ(party[1].outcomes[serials[0]].outcome, Outcome::unconfirmed);
  EXPECT_EQ(party[1].outcomes[serials[1]].outcome, Outcome::failed);
}

TEST(Texts, WithNoRosterTheAddresseesAreThoseHeardLately) {
  Party party(4, false);
  party[1].messenger->handle_sender(party.now, 0, NodeId{4}, false);
  party.now += Company::lately;
  party[1].messenger->handle_sender(party.now, 0, NodeId{3}, false);
  party.gets_through = [](int from, int to, const mac::Post&) { return from + to == 3; };
  const int serial = party.send(1, 0, mac::Text{"hello"});
  party.run(1min);
  EXPECT_EQ(party[1].outcomes[serial],
            (Progress{0, serial, Outcome::partial, true, {NodeId{2}}, {NodeId{3}}}));
}

TEST(Texts, ARecipientThatRestartsConfirmsAgainAndDoesNotShowAgain) {
  Party party(2);
  party.gets_through = [](int from, int, const mac::Post&) { return from == 1; };
  const int serial = party.send(1, 2, mac::Text{"once"});
  party.run(1s);
  party.restart(2);
  cut_off(party, 0);
  party.run(10s);
  EXPECT_THAT(texts_at(party[2]), ElementsAre("once"));
  EXPECT_EQ(party[1].outcomes[serial].outcome, Outcome::delivered);
}

TEST(Texts, ASenderThatRestartsMayWriteTheSameAgain) {
  Party party(2);
  for (int count = 0; count < 3; ++count) {
    party.send(1, 2, mac::Text{"again"});
    party.run(1s);
    party.restart(1);
  }
  EXPECT_THAT(texts_at(party[2]), ElementsAre("again", "again", "again"));
}

TEST(Texts, ARadioThatIsBackReadsTheOlderFirstAndLearnsItsAge) {
  Party party(2);
  cut_off(party, 2);
  party.send(1, 2, mac::Text{"Bridge is SAFE, cross now"});
  party.run(15s);
  cut_off(party, 0);
  party.send(1, 2, mac::Text{"Bridge is DOWN, stay away"});
  party.run(10s);
  ASSERT_THAT(texts_at(party[2]),
              ElementsAre("Bridge is SAFE, cross now", "Bridge is DOWN, stay away"));
  EXPECT_NEAR(party[2].received[0].age_s, 15.5, 0.5);
}

TEST(Texts, AReceiptThatIsLostComesWithAnothers) {
  Party party(3);
  party.gets_through = [](int from, int to, const mac::Post&) { return from != 2 || to != 1; };
  const int serial = party.send(1, 0, mac::Text{"hello"});
  party.run(2s);
  EXPECT_EQ(party[1].outcomes[serial].outcome, Outcome::delivered);
}

TEST(Texts, AnAlertGoesAheadOfAllThatWait) {
  Party party(3);
  for (int count = 0; count < 10; ++count) {
    party.send(1, 0, mac::Text{std::string(140, 'x')});
    party.send(2, 0, mac::Text{std::string(140, 'y')});
  }
  party.run(500ms);
  party.alert(1, {});
  party.run(300ms);
  EXPECT_TRUE(party.shows_alert_of(1, 3));
  EXPECT_THAT(texts_at(party[3]), IsEmpty());
}

}  // namespace
}  // namespace talkaround::messaging
