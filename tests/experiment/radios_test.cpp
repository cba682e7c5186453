#include <gmock/gmock.h>

#include "bench/radios/networks.hpp"
#include "experiment/report/extended_stoi.hpp"

namespace talkaround::test {
namespace {

namespace radios = bench::radios;

const std::filesystem::path compared_amplifier =
    TALKAROUND_SOURCE "/hw-configs/example-amplifier.csv";
const radios::Press short_press{TALKAROUND_REAL_SPEECH, 3};

TEST(RadiosCompared, OurLinkEndsAtItsPowerLessItsSensitivity) {
  // 37 dBm, less 2.1 dB of back-off, and -114.2 dBm: 149.1 dB.
  const auto wide = radios::Contender::ours("wide", compared_amplifier);
  const radios::Hearing inside = hear_ours(wide, short_press, 148);
  EXPECT_EQ(inside.heard_percent, 100);
  EXPECT_GT(inside.score, 0.7);
  EXPECT_LT(hear_ours(wide, short_press, 151.5).score, 0.1);
}

TEST(RadiosCompared, M17IsWholeWhereFmHissesAndSilenceScoresNothing) {
  const radios::PeerLink m17(radios::Contender::m17(compared_amplifier), short_press);
  const radios::PeerLink fm(radios::Contender::fm(true, compared_amplifier), short_press);
  EXPECT_GT(m17.score(short_press, 157), 0.7);
  EXPECT_LT(fm.score(short_press, 157), fm.score(short_press, 120) - 0.15);
  EXPECT_EQ(fm.score(short_press, 175), 0) << "its squelch stays shut";
  EXPECT_LT(fm.mouth_to_ear_ms() + 40, m17.mouth_to_ear_ms());
}

TEST(RadiosCompared, TheModelOfAnFmRepeaterMatchesTwoLinksInARow) {
  constexpr double loss_db = 157;
  radios::Contender fm = radios::Contender::fm(true, compared_amplifier);
  fm.plain.fm.squelch_db = 0;
  fm.speech_dbfs = -15;
  const radios::PeerLink link(fm, short_press);
  const radios::LinkCurve curve{
      fm, {{{120, link.score(short_press, 120)}, {loss_db, link.score(short_press, loss_db)}}}};
  radios::Press second = short_press;
  second.seed = 2;
  const std::vector<float> said = short_press.speech();
  const double measured =
      experiment::ExtendedStoi(said, 8000)
          .score(link.carry(link.carry(said, short_press, loss_db), second, loss_db));
  ASSERT_LT(measured, curve.score.at(loss_db) - 0.07);
  // The second transmitter limits the speech again, which the model spares FM.
  EXPECT_GT(curve.repeated_score(loss_db, loss_db), measured - 0.02);
  EXPECT_LT(curve.repeated_score(loss_db, loss_db), measured + 0.06);
}

TEST(RadiosCompared, OurNodesMeetThePathLossesThatThePeersLookUp) {
  // A peer that reaches exactly as far as `wide` serves the pairs that `wide` serves directly.
  const auto wide = radios::Contender::ours("wide", compared_amplifier);
  const double edge_db = wide.margin_db(0);
  const radios::LinkCurve twin{
      radios::Contender::m17(compared_amplifier), {{{edge_db, 1}, {edge_db + 1, 0}}}, 0.5};
  EXPECT_DOUBLE_EQ(twin.reach_db(), edge_db + 0.5);
  const radios::Field field(1, edge_db);
  ASSERT_LT(field.direct_percent(twin), 90);
  EXPECT_GT(field.repeated_percent(twin), field.direct_percent(twin));
  EXPECT_NEAR(field.run(wide, {"relay.policy=off"}, 50).percent, field.direct_percent(twin), 4);
  EXPECT_EQ(field.run(wide, {"relay.policy=cooperative"}, 50).percent, 100);
}

}  // namespace
}  // namespace talkaround::test
