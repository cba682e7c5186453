#include <gmock/gmock.h>

#include "tests/messaging/party.hpp"

namespace talkaround::messaging {
namespace {

class Alerts : public testing::Test, protected Party {
 protected:
  static constexpr GeoPoint ford{46.5, 7.2};
  static constexpr GeoPoint hut{46.6, 7.3};

  Alerts() : Party(3) {}

  /// Nobody with 0.
  void isolate(int member) {
    gets_through = [member](int from, int to, const mac::Post&) {
      return from != member && to != member;
    };
  }

  void lose_state(int member) {
    (*this)[member].alerts = {};
    restart(member);
  }

  mac::Alert held(int owner, int at) { return alert_of(owner, at).value().alert; }
};

TEST_F(Alerts, AnyHolderTellsALatecomerOfAnAlertAndOfItsEnd) {
  for (const bool is_on : {true, false}) {
    isolate(3);
    alert(1, {.is_on = is_on});
    run(10min);
    EXPECT_EQ(shows_alert_of(1, 3), !is_on);
    isolate(1);
    run(30s);
    EXPECT_EQ(shows_alert_of(1, 3), is_on);
  }
}

TEST_F(Alerts, CostNothingUntilThereIsOneAndNextToNothingWhileItStands) {
  run(5min);
  EXPECT_EQ(sent.size(), 0);
  alert(1, {.position = ford});
  run(10min);
  sent.clear();
  run(10min);
  EXPECT_LE(sent.size(), 60) << "six posts a minute, of the whole group";
}

TEST_F(Alerts, APlaceThatWasGivenStaysAndHasNoAge) {
  (*this)[1].fix = {hut, 0};
  alert(1, {.position = ford});
  run(5s);
  restart(1);
  run(5min);
  EXPECT_EQ(held(1, 2).position, ford);
  EXPECT_EQ(held(1, 2).position_age_s, std::nullopt);
}

TEST_F(Alerts, AFixFollowsItsNodeAndAgesOnceItIsLost) {
  (*this)[1].fix = {ford, 2};
  alert(1, {});
  run(5s);
  EXPECT_NEAR(held(1, 2).position_age_s.value(), 7, 1);
  (*this)[1].fix = {hut, 0};
  run(20s);
  EXPECT_EQ(held(1, 2).position, hut);
  (*this)[1].fix.reset();
  restart(1);
  run(5min);
  lose_state(3);
  run(30s);
  EXPECT_EQ(held(1, 3).position, hut);
  EXPECT_NEAR(held(1, 3).position_age_s.value(), 335, 2);
}

TEST_F(Alerts, ARadioThatHasLostItsStateAndItsTimeStillRaisesAndEndsOne) {
  now += 1h;
  alert(1, {});
  run(5s);
  alert(1, {.is_on = false});
  run(5s);
  (*this)[1].clock_error = -1h;
  lose_state(1);
  alert(1, {.position = hut});
  run(5s);
  EXPECT_TRUE(shows_alert_of(1, 2));
  EXPECT_EQ(held(1, 2).position, hut);
  lose_state(1);
  run(30s);
  EXPECT_TRUE(shows_alert_of(1, 1)) << "only its own word ends it";
  lose_state(1);
  alert(1, {.is_on = false});
  run(5s);
  EXPECT_FALSE(shows_alert_of(1, 2));
}

TEST_F(Alerts, OneThatIsClearedComesBackOnlyIfItsOwnerIsStillThere) {
  alert(1, {});
  run(5s);
  isolate(1);
  alert(2, {NodeId{1}, false});
  run(10min);
  EXPECT_FALSE(shows_alert_of(1, 2));
  EXPECT_TRUE(shows_alert_of(1, 3));
  isolate(0);
  run(30s);
  EXPECT_TRUE(shows_alert_of(1, 2));
}

TEST_F(Alerts, ARadioThatCannotSendLearnsOfOneThatItMissed) {
  isolate(3);
  alert(1, {});
  run(10min);
  gets_through = [](int from, int, const mac::Post&) { return from != 3; };
  run(3min);
  EXPECT_TRUE(shows_alert_of(1, 3));
}

TEST_F(Alerts, OneThatAnEarlierReleaseStoredIsSpreadByItsOwnerAlone) {
  (*this)[2].alerts.keep({0, {NodeId{3}}}, 0);
  (*this)[2].alerts.keep({0, {NodeId{1}}}, 0);
  (*this)[1].alerts.keep({0, {NodeId{1}, true, ford}, true}, 0);
  restart(1);
  restart(2);
  run(1min);
  EXPECT_EQ(held(1, 2).position, ford);
  EXPECT_TRUE(shows_alert_of(1, 3));
  EXPECT_TRUE(shows_alert_of(3, 2));
  EXPECT_FALSE(shows_alert_of(3, 3));
}

}  // namespace
}  // namespace talkaround::messaging
