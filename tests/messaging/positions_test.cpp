#include <gmock/gmock.h>

#include "tests/messaging/party.hpp"

namespace talkaround::messaging {
namespace {

constexpr GeoPoint hut{46.50001, 7.20002};
constexpr GeoPoint ford{-33.9, -179.99999};

/// The first reports every 30 s.
Party party_with_reporter(int size) {
  Party party(size, true, [](Settings& settings) {
    settings.position_interval =
        settings.self == NodeId{1} ? std::optional<Duration>(30s) : std::nullopt;
  });
  party[1].fix = {hut, 4};
  return party;
}

TEST(Positions, EachReportReachesTheGroupWithTheAgeOfItsFixAndNobodyAnswers) {
  Party party = party_with_reporter(3);
  party.run(11s);
  ASSERT_EQ(party[3].positions.size(), 1);
  EXPECT_EQ(party[3].positions[0].position, hut);
  EXPECT_NEAR(party[3].positions[0].age_s, 5, 1.1);
  party[1].fix = {ford, std::nullopt};
  party.run(300s);
  EXPECT_THAT(party[3].positions.size(), testing::AnyOf(11, 12));
  EXPECT_EQ(party[3].positions.back().position, ford);
  EXPECT_TRUE(party[3].positions.back().is_by_hand);
  EXPECT_THAT(party.sent, testing::Each(testing::Field(&Party::Sent::from, 1)));
}

TEST(Positions, TheLastWordOfASilentRadioReachesOneThatWasAway) {
  Party party = party_with_reporter(3);
  party.gets_through = [](int, int to, const mac::Post&) { return to != 3; };
  party.run(11s);
  party.gets_through = [](int from, int to, const mac::Post&) { return from != 1 && to != 1; };
  ASSERT_THAT(party[3].positions, testing::IsEmpty());
  party.run(240s);
  ASSERT_EQ(party[3].positions.size(), 1);
  EXPECT_EQ(party[3].positions[0].position, hut);
  EXPECT_GT(party[3].positions[0].age_s, 200);
}

TEST(Positions, AFixThatIsNotRenewedIsNoNews) {
  Party party = party_with_reporter(2);
  for (int second = 0; second < 80; ++second) {
    party[1].fix->age_s = second;
    party.run(1s);
  }
  EXPECT_EQ(party[2].positions.size(), 1);
  EXPECT_EQ(party.sent.size(), 1);
}

TEST(Positions, AnOldFixKeepsItsAgeThoughOneBurstCannotSayIt) {
  for (const double age_s : {29.0, 70.0, 4000.0}) {
    Party party = party_with_reporter(2);
    party[1].fix->age_s = age_s;
    party.run(11s);
    ASSERT_EQ(party[2].positions.size(), 1);
    EXPECT_NEAR(party[2].positions[0].age_s, age_s + 1, 1.1);
  }
}

TEST(Positions, ReportsGoOnWhenTheGroupTakesAnEarlierTime) {
  Party party = party_with_reporter(2);
  party[1].clock_error = party[2].clock_error = std::chrono::hours(5);
  party.run(11s);
  party[1].clock_error = party[2].clock_error = std::chrono::hours(1);
  party[1].fix = {ford, 0};
  party.run(35s);
  EXPECT_EQ(party[2].positions.front().position, hut);
  EXPECT_EQ(party[2].positions.back().position, ford);
}

}  // namespace
}  // namespace talkaround::messaging
