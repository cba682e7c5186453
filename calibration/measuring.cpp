#include "calibration/measuring.hpp"

#include <mutex>
#include <set>

#include "calibration/link_trial.hpp"
#include "core/error.hpp"
#include "core/workers.hpp"

namespace talkaround::calibration {
namespace {

constexpr double sensitive_loss = 0.01;
constexpr double lowest_snr_db = -12;
constexpr double highest_snr_db = 36;
constexpr int enough_errors = 30;
constexpr int batches_a_round = 4;
constexpr int least_trials = 12;
constexpr int reading_trials = 300;
constexpr int echo_trials = 200;
constexpr int echo_reading_trials = 40;
constexpr int neighbour_trials = 24;

/// A point that lost none counts as half a burst, for its logarithm's sake.
double loss_at(const phy::Profile& profile, double snr_db, int most_bursts) {
  std::atomic<int> lost = 0;
  int sent = 0;
  while (lost < enough_errors && sent < most_bursts) {
    const int bursts = std::clamp(sent / batches_a_round, 10, 150);
    std::vector<std::function<void()>> batches;
    for (int batch = 0; batch < batches_a_round; ++batch, sent += bursts) {
      batches.emplace_back([&, seed = static_cast<std::uint64_t>(sent)] {
        lost +=
            bursts -
            run({.profile = profile, .bursts = bursts, .snr_db = snr_db, .seed = seed}).received;
      });
    }
    run_on_all_cores(batches, [](double /*share*/) {});
  }
  return std::max(0.5, 1.0 * lost) / sent;
}

/// More where the tail matters. The handicaps need only their medians.
int trials_for(air::Strain strain) {
  using enum air::Strain;
  if (strain <= deaf_end) {
    return strain <= copies ? 400 : 60;
  }
  return strain == overlap ? 120 : 40;
}

/// Where nothing decodes there are no quantiles, so those before it carry on.
void fill_hopeless_points(air::Curve<air::Need>& curve) {
  for (std::size_t index = 1; index < curve.points.size(); ++index) {
    if (air::Need& need = curve.points[index].second; need.hopeless_share() == 1) {
      need = curve.points[index - 1].second;
      need.values.back() = 1;
    }
  }
}

}  // namespace

void run_on_all_cores(const std::vector<std::function<void()>>& jobs, const Progress& on_progress) {
  std::mutex mutex;
  double done = 0;
  Workers(jobs.size()).for_each(jobs.size(), [&](std::size_t job) {
    jobs[job]();
    const std::scoped_lock lock(mutex);
    on_progress(++done / static_cast<double>(jobs.size()));
  });
}

double measure_sensitivity_db(const phy::Profile& profile, const Progress& on_progress) {
  double snr_db = lowest_snr_db;
  for (double above_db = highest_snr_db; above_db - snr_db > 0.5;) {
    const double middle_db = (snr_db + above_db) / 2;
    (loss_at(profile, middle_db, 40) > 0.3 ? snr_db : above_db) = middle_db;
  }
  for (double loss = loss_at(profile, snr_db, 400); snr_db < highest_snr_db;) {
    on_progress(std::clamp(sensitive_loss / loss, 0.1, 0.9));
    // Loss falls about tenfold in 0.7 dB. If it does not, it has a floor, and the steps must be
    // long.
    const double step_db = loss > 3 * sensitive_loss ? 0.5 : 0.3;
    const double next = loss_at(profile, snr_db + step_db, 3000);
    if (next <= sensitive_loss) {
      return rounded(snr_db + step_db * std::log(loss / sensitive_loss) / std::log(loss / next), 2);
    }
    snr_db += step_db;
    if (next > 0.8 * std::exchange(loss, next) &&
        loss_at(profile, highest_snr_db, 1000) > sensitive_loss) {
      break;
    }
  }
  throw InputError(
      "the profile {} loses over 1% of its bursts however strong they are, with carrier offsets of "
      "up to {:g} Hz; "
      "give it more pilots, a lower code rate or a longer pulse",
      profile.name, phy::default_carrier_search_hz);
}

air::ReceiverCurves measure_curves(const phy::Profile& profile, const phy::BurstFormat& format,
                                   double effort, const Progress& on_progress) {
  // Every point gets the same draws, so that chance does not bend a curve.
  const Random random = Random(1).fork("curves");
  const auto scaled = [effort](int trials) {
    return std::max(least_trials, static_cast<int>(effort * trials));
  };
  air::ReceiverCurves curves;
  std::vector<std::function<void()>> jobs;
  const StrainTrial places(profile, format);
  for (const auto& named : air::strain_names) {
    const air::Strain strain = named.value;
    auto& points = curves.needs.at(static_cast<std::size_t>(strain)).points;
    const std::vector<double> all = places.places_on(strain);
    for (const double where : std::set(all.begin(), all.end())) {
      points.emplace_back(where, air::Need());
    }
    for (auto& point : points) {
      jobs.emplace_back([&, strain] {
        // Every other curve is counted from this point.
        const bool is_still = strain == air::Strain::fading && point.first == 0;
        const int trials = is_still ? std::max(1000, scaled(3000)) : scaled(trials_for(strain));
        point.second =
            StrainTrial(profile, format).measure_need(strain, point.first, trials, random);
      });
    }
  }
  run_on_all_cores(jobs, [&](double share) { on_progress(0.9 * share); });
  std::ranges::for_each(curves.needs, fill_hopeless_points);

  jobs.clear();
  const double median_db = curves.need(air::Strain::fading).at(0).ratio_db(0);
  for (air::Curve<air::Reading>* readings : {&curves.flat_readings, &curves.echoing_readings}) {
    for (const double over_db :
         {-0.3, 0.5, 2.0, 5.0, 10.0, 20.0, 30.0, 40.0, 45.0, 50.0, 60.0, 90.0}) {
      readings->points.emplace_back(rounded(median_db + over_db, 1), air::Reading());
    }
    for (auto& point : readings->points) {
      jobs.emplace_back([&, has_echoes = readings == &curves.echoing_readings] {
        point.second =
            StrainTrial(profile, format)
                .measure_reading(has_echoes, point.first, scaled(reading_trials), random);
      });
    }
  }
  run_on_all_cores(jobs, [&](double share) { on_progress(0.9 + 0.1 * share); });
  return curves;
}

void measure_echoes(const phy::Profile& profile, const phy::BurstFormat& format,
                    const air::ChannelSettings& channel, air::ReceiverCurves& curves,
                    const Progress& on_progress) {
  const Random random = Random(1).fork("curves");
  air::Curve<air::Need>& need = curves.needs.at(static_cast<std::size_t>(air::Strain::echoes));
  if (channel.fading == air::Fading::none) {
    need.points.resize(1);
  }
  std::vector<std::function<void()>> jobs;
  for (auto& point : need.points) {
    jobs.emplace_back([&] {
      point.second = StrainTrial(profile, format, channel)
                         .measure_need(air::Strain::echoes, point.first, echo_trials, random);
    });
  }
  for (auto& point : curves.echoing_readings.points) {
    jobs.emplace_back([&] {
      point.second = StrainTrial(profile, format, channel)
                         .measure_reading(true, point.first, echo_reading_trials, random);
    });
  }
  run_on_all_cores(jobs, on_progress);
  fill_hopeless_points(need);
}

air::Need measure_need_beside(const phy::Profile& profile, const phy::BurstFormat& format,
                              const air::Neighbour& neighbour, double level_db) {
  return StrainTrial(profile, format, {}, neighbour)
      .measure_need(air::Strain::neighbour, level_db, neighbour_trials, Random(1).fork("curves"));
}

double measure_distortion(const phy::Profile& profile, const phy::BurstFormat& format,
                          const air::PowerStage& stage) {
  const auto read_db = [&](const air::PowerStage& through) {
    const LinkResult result =
        run({.profile = profile,
             .signalling = format.payload_bytes != profile.voice.payload_bytes,
             .bursts = 12,
             .snr_db = 70,
             .largest_cfo_hz = 0,
             .largest_clock_error_ppm = 0,
             .power_stage = through});
    // What never decodes is left under the sensitivity by its own distortion.
    return result.received > 0 ? result.margin_db.mean() + profile.sensitivity_db
                               : profile.sensitivity_db - 3;
  };
  return std::max(db_to_power(-read_db(stage)) - db_to_power(-read_db({})), 0.0);
}

}  // namespace talkaround::calibration
