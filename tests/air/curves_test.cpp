// The bursts engine stands on these curves. If one of these tests fails, run `./dev curves`.
#include <gtest/gtest.h>

#include "calibration/store.hpp"
#include "calibration/strain_trial.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::air {
namespace {

// Under this, a curve says only that the disturbance never matters.
constexpr double harmless_ratio_db = -40;

class StoredCurves : public test::EachProfile {
 protected:
  static void for_each_format(const auto& check) {
    const phy::Profile& waveform = profile().phy;
    for (const auto& [kind, format] : waveform.formats()) {
      SCOPED_TRACE(kind);
      talkaround::calibration::StrainTrial calibration(waveform, format);
      check(calibration, talkaround::calibration::curves_of(waveform, kind));
    }
  }
};

/// How many more of the bursts decode than the curve says, as a share, at each point's median.
double excess_share(talkaround::calibration::StrainTrial& calibration, Strain strain,
                    std::vector<std::pair<double, Need>> points, int trials, double shift_db = 0) {
  std::erase_if(points,
                [](const auto& point) { return point.second.ratio_db(0) < harmless_ratio_db; });
  Random random = Random(2).fork("drift");
  double excess = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const auto& [where, need] = points.at(trial % points.size());
    calibration.draw(strain, where, random);
    excess += static_cast<double>(calibration.decodes_at(need.ratio_db(0) + shift_db)) -
              (1 - need.hopeless_share()) / 2;
  }
  return excess / trials;
}

TEST_P(StoredCurves, MatchTheReceiverOnStillAirAndWouldShowAQuarterOfADecibel) {
  constexpr int trials = 500;
  constexpr double tolerance = 0.08;
  for_each_format(
      [&](talkaround::calibration::StrainTrial& calibration, const ReceiverCurves& curves) {
        const auto excess_at = [&](double shift_db) {
          return excess_share(calibration, Strain::fading,
                              {curves.need(Strain::fading).points.front()}, trials, shift_db);
        };
        EXPECT_NEAR(excess_at(0), 0, tolerance);
        EXPECT_GT(excess_at(0.25), tolerance);
        EXPECT_LT(excess_at(-0.25), -tolerance);
      });
}

TEST_P(StoredCurves, MatchTheReceiverUnderEveryStrain) {
  for_each_format([](talkaround::calibration::StrainTrial& used, const ReceiverCurves& curves) {
    for (const auto& [word, strain] : strain_names) {
      // A receiver remembers the noise of the last strain, so each gets a new one, as when it was
      // measured.
      talkaround::calibration::StrainTrial calibration(profile().phy, used.format());
      EXPECT_NEAR(excess_share(calibration, strain, curves.need(strain).points, 120), 0, 0.2)
          << word;
    }
  });
}

TEST_P(StoredCurves, MatchWhatTheReceiverReads) {
  for_each_format(
      [](talkaround::calibration::StrainTrial& calibration, const ReceiverCurves& curves) {
        for (const double snr_db : {5.0, 45.0}) {
          const Reading stored = curves.flat_readings.at(snr_db);
          const Reading read = calibration.measure_reading(false, snr_db, 150, Random(2));
          EXPECT_NEAR(read.mean_snr_db(), stored.mean_snr_db(), 0.5) << snr_db;
          EXPECT_NEAR(read.snr_deviation_db() / stored.snr_deviation_db(), 1, 0.3) << snr_db;
        }
      });
}

INSTANTIATE_TEST_SUITE_P(Air, StoredCurves, StoredCurves::all(), StoredCurves::name);

}  // namespace
}  // namespace talkaround::air
