#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>

#include "air/interpolation.hpp"
#include "air/kernels.hpp"
#include "air/medium.hpp"

namespace talkaround::air {
namespace {

constexpr int draws = 40'000;

double power_of(std::span<const Sample> samples) {
  double sum = 0;
  for (const Sample sample : samples) {
    sum += std::norm(sample);
  }
  return sum / static_cast<double>(samples.size());
}

Sample tone_in(std::span<const Sample> samples, double cycles_per_sample) {
  std::complex<double> sum = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    sum += samples[i] * phasor(-cycles_per_sample * static_cast<double>(i));
  }
  return Sample(sum / static_cast<double>(samples.size()));
}

std::vector<Sample> tone(std::size_t count, double cycles_per_sample, float amplitude = 1) {
  std::vector<Sample> samples(count);
  for (std::size_t i = 0; i < count; ++i) {
    samples[i] = amplitude * phasor(cycles_per_sample * static_cast<double>(i));
  }
  return samples;
}

TEST(Fading, LevelsFollowRayleighAndRice) {
  for (const double k : {0.0, 4.0}) {
    Random random(1);
    const FadingGain gain(40, k, random);
    for (const double level : {0.03, 0.3, 1.0, 2.0}) {
      int below = 0;
      for (int draw = 0; draw < draws; ++draw) {
        below += static_cast<int>(std::norm(gain.at(0.37 * draw)) < level);
      }
      double expected = 0;
      for (int step = 0; step < 1000; ++step) {
        const double power = (step + 0.5) * level / 1000;
        expected += level / 1000 * (k + 1) * std::exp(-k - (k + 1) * power) *
                    std::cyl_bessel_i(0.0, 2 * std::sqrt(k * (k + 1) * power));
      }
      EXPECT_NEAR(below, expected * draws,
                  0.02 * expected * draws + 3 * std::sqrt(expected * draws));
    }
  }
}

TEST(Fading, AutocorrelationIsClarkesBesselFunction) {
  const double doppler = doppler_hz(100, 450e6);
  EXPECT_NEAR(doppler, 41.7, 0.05);
  Random random(1);
  const FadingGain gain(doppler, 0, random);
  for (const double lag_s : {0.002, 0.005, 0.0092, 0.015, 0.027}) {
    std::complex<double> sum = 0;
    for (int draw = 0; draw < draws; ++draw) {
      sum += gain.at(0.37 * draw + lag_s) * std::conj(gain.at(0.37 * draw));
    }
    EXPECT_NEAR(sum.real() / draws, std::cyl_bessel_j(0.0, two_pi * doppler * lag_s), 0.05);
  }
}

TEST(Multipath, TypicalUrbanHasUnitPowerAndAMicrosecondOfSpread) {
  const Channel channel({Fading::typical_urban, 3}, 450e6, Random(1));
  constexpr double offset = 0.1;
  const auto response = [&](double cycles_per_sample, double time_s) {
    SampleSum sum(0);
    channel.carry(tone(40, cycles_per_sample), {.time_s = time_s}, sum);
    std::vector<Sample> samples;
    sum.take(40, samples);
    return samples[20] * phasor(-20 * cycles_per_sample);
  };
  double power = 0;
  std::complex<double> product = 0;
  for (int draw = 0; draw < 5000; ++draw) {
    const Sample upper = response(offset, 7.3 * draw);
    power += std::norm(upper) / 5000;
    product += upper * std::conj(response(-offset, 7.3 * draw)) / 5000.0f;
  }
  EXPECT_NEAR(power, 1, 0.06);
  const double apart_hz = 2 * offset * sample_rate_hz;
  const double spread_s = std::sqrt(-2 * std::log(std::abs(product) / power)) / two_pi / apart_hz;
  EXPECT_NEAR(spread_s, 1.06e-6, 0.25e-6);
}

TEST(Interpolation, DelaysAndStretchesWithErrorsSixtyDecibelsDown) {
  for (const double cycles_per_sample : {0.01, -0.2, 0.33}) {
    std::vector<Sample> output(500);
    interpolate(tone(600, cycles_per_sample), 20.37, 1.0001, output);
    for (std::size_t i = 0; i < output.size(); ++i) {
      output[i] -= phasor(cycles_per_sample * (20.37 + 1.0001 * static_cast<double>(i)));
    }
    EXPECT_LT(power_to_db(power_of(output)), -60);
  }
}

TEST(Turning, EveryInstructionSetAgreesWithThePlainCodeThroughALongBurst) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    for (const std::size_t length : {1, 15, 16, 33, 20'003}) {
      std::vector<Sample> samples(length);
      Random(length).add_noise(samples, 1);
      std::vector<Sample> difference(length);
      plain_add_turning(difference, samples, {0.6f, -0.8f}, -0.0173);
      simd_add_turning(difference, samples, {-0.6f, 0.8f}, -0.0173);
      EXPECT_LT(power_of(difference), 1e-12) << hwy::TargetName(target) << " at length " << length;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Waves, EveryInstructionSetSumsThemRightEvenAfterAnHour) {
  Random random(1);
  std::vector<double> frequencies_hz(32);
  std::vector<double> phases_cycles(32);
  std::ranges::generate(frequencies_hz, [&] { return random.uniform(-50, 50); });
  std::ranges::generate(phases_cycles, [&] { return random.uniform(0, 1); });
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    for (const double time_s : {0.0, 0.37, 3600.1}) {
      Sample error = sum_waves(frequencies_hz, phases_cycles, time_s);
      for (std::size_t wave = 0; wave < frequencies_hz.size(); ++wave) {
        error -=
            Sample(std::polar(1.0, two_pi * (frequencies_hz[wave] * time_s + phases_cycles[wave])));
      }
      EXPECT_LT(std::abs(error), 1e-4) << hwy::TargetName(target) << " at " << time_s;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Propagation, LossIsFreeSpaceAndThenFollowsTheExponent) {
  const Propagation model({.reference_m = 100, .exponent = 3}, 450e6, Random(1));
  EXPECT_NEAR(model.loss_db({{0, 0}}, {{60, 80}}), 65.5, 0.05);
  EXPECT_NEAR(model.loss_db({{0, 0}}, {{10, 0}}), 45.5, 0.05);
  EXPECT_NEAR(model.loss_db({{0, 0}}, {{0, 1000}}), 95.5, 0.05);
}

TEST(Propagation, ShadowingIsReciprocalAndExponentiallyCorrelated) {
  const Propagation clear({}, 450e6, Random(1));
  for (const double step_m : {0.0, 20.0, 50.0, 150.0}) {
    double product = 0;
    for (int seed = 0; seed < 3000; ++seed) {
      const Propagation model({.shadowing_db = 8, .shadowing_distance_m = 50}, 450e6, Random(seed));
      const auto shadow = [&](Position b) {
        return model.loss_db({{0, 0}}, {b}) - clear.loss_db({{0, 0}}, {b});
      };
      product += shadow({900, 0}) * shadow({900, step_m}) / 3000;
      ASSERT_NEAR(model.loss_db({{1, 2}}, {{900, 0}}), model.loss_db({{900, 0}}, {{1, 2}}), 1e-9);
    }
    EXPECT_NEAR(product / 64, std::exp(-step_m / 50), 0.07);
  }
}

TEST(FrontEnd, ImbalanceGivesTheImageThatTheoryPredicts) {
  std::vector<Sample> samples = tone(draws, 0.05, 0.5f);
  FrontEnd({.dc_offset_dbfs = -30, .iq_gain_error_db = 1, .iq_phase_error_deg = 5}, Random(1))
      .apply(samples);
  const Sample axis = std::polar(1.122f, 0.08727f);
  EXPECT_NEAR(std::abs(tone_in(samples, -0.05) / tone_in(samples, 0.05)),
              std::abs((1.0f - axis) / (1.0f + axis)), 1e-3);
  EXPECT_NEAR(power_to_db(std::norm(tone_in(samples, 0))), -30, 0.05);
}

TEST(FrontEnd, ItsNoiseIsWhiteCircularAndGaussianFarIntoTheTail) {
  std::vector<Sample> samples(2'000'003);
  FrontEnd({}, Random(1)).apply(samples);
  const auto count = static_cast<double>(samples.size());
  const double power = db_to_power(noise_dbfs);
  for (const double times : {0.01, 0.5, 1.0, 3.0, 6.0, 10.0}) {
    const auto above = std::ranges::count_if(
        samples, [&](Sample each) { return std::norm(each) > times * power; });
    const double expected = count * std::exp(-times);
    EXPECT_NEAR(static_cast<double>(above), expected, 4 * std::sqrt(expected)) << times;
  }
  for (const std::size_t lag : {0, 1, 8, 64}) {
    std::complex<double> echo = 0;
    for (std::size_t i = lag; i < samples.size(); ++i) {
      echo += samples[i] * (lag == 0 ? samples[i] : std::conj(samples[i - lag]));
    }
    EXPECT_LT(std::abs(echo) / count / power, 0.003) << lag;
  }
}

TEST(FrontEnd, PhaseNoiseHasItsLineWidth) {
  std::vector<Sample> samples = tone(400'000, 0);
  FrontEnd({.phase_noise_hz = 500}, Random(1)).apply(samples);
  constexpr int lag = 100;
  std::complex<double> sum = 0;
  for (std::size_t i = lag; i < samples.size(); ++i) {
    sum += samples[i] * std::conj(samples[i - lag]);
  }
  EXPECT_NEAR(sum.real() / 400'000, std::exp(-std::numbers::pi * 500 * lag / sample_rate_hz), 0.03);
}

TEST(FrontEnd, AConverterRoundsAndClips) {
  std::vector<Sample> samples = tone(1000, 0.013, 1.5f);
  FrontEnd({.adc_bits = 12}, Random(1)).apply(samples);
  float lowest = 0;
  for (const Sample sample : samples) {
    ASSERT_EQ(sample.real() * 2048, std::round(sample.real() * 2048));
    lowest = std::min(lowest, sample.imag());
  }
  EXPECT_EQ(lowest, -1);
}

World pair_of_sites() {
  return {.sites = {{"a", {1000.25, 20, 900}}, {"b", {77'000, -20, -1100}}, {"c", {5, 0, 0}}},
          .links = {{0, 1, 0, 40}, {1, 2, 0, 40}, {0, 1, 2.0, -INFINITY}}};
}

TEST(Medium, ABurstArrivesWithItsMarginCarrierOffsetAndTheReceiversTime) {
  Medium medium(pair_of_sites());
  medium.transmit(0, 251'005, tone(1000, 0));
  const radio::SampleBlock block = medium.receive(1, 1.1);
  const auto arrival =
      std::ranges::find_if(block.samples, [](Sample each) { return std::abs(each) > 0.05; });
  EXPECT_NEAR(static_cast<double>(block.first + (arrival - block.samples.begin())),
              77'000 + 249'995, 1);
  EXPECT_NEAR(std::abs(tone_in({arrival + 20, 900}, 2000.0 / sample_rate_hz)), 0.1, 0.001);
  EXPECT_NEAR(power_to_db(power_of(medium.receive(2, 1.1).samples)), noise_dbfs, 0.05);
}

TEST(Medium, ARadioIsDeafWhileItSendsAndOthersHearTheSum) {
  Medium medium(pair_of_sites());
  medium.transmit(0, 1100, tone(4000, 0));
  medium.transmit(2, 105, tone(4000, 0.1));
  medium.transmit(1, 78'000, tone(1000, 0));
  const auto samples = medium.receive(1, 0.02).samples;
  EXPECT_NEAR(power_to_db(power_of(samples.subspan(1000, 1000))), noise_dbfs, 0.5);
  EXPECT_NEAR(power_to_db(power_of(samples.subspan(2100, 1000))), noise_dbfs + 43, 0.2);
}

TEST(Medium, ALinkChangesAtItsTime) {
  const Medium medium(pair_of_sites());
  EXPECT_EQ(Links(medium.world()).margin_db(1, 0, 1.99), 40);
  EXPECT_EQ(Links(medium.world()).margin_db(1, 0, 2.0), -INFINITY);
}

}  // namespace
}  // namespace talkaround::air
