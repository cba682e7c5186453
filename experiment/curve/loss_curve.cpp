#include "experiment/curve/loss_curve.hpp"

#include <boost/math/distributions/binomial.hpp>

#include "calibration/link_trial.hpp"
#include "core/error.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment {
namespace {

constexpr double threshold_loss = 0.01;
constexpr double first_margin_db = -2;
constexpr double last_margin_db = 10;
constexpr double last_fading_margin_db = 50;
constexpr int bursts_at_a_time = 50;

}  // namespace

std::pair<double, double> CurvePoint::interval() const {
  using boost::math::binomial;
  return {binomial::find_lower_bound_on_p(sent, lost, 0.025),
          binomial::find_upper_bound_on_p(sent, lost, 0.025)};
}

double LossCurve::ebn0_db(double margin_db) const {
  return margin_db + profile->phy.sensitivity_db + calibration::energy_per_bit_db(format());
}

std::optional<double> LossCurve::threshold_margin_db() const {
  const auto above = std::ranges::adjacent_find(points, [](const auto& before, const auto& after) {
    return before.loss() > threshold_loss && after.loss() <= threshold_loss;
  });
  if (above == points.end()) {
    return std::nullopt;
  }
  const CurvePoint& below = *std::next(above);
  // A logarithm cannot take a point that lost none, so that counts as half a burst.
  const double below_loss = std::max(below.loss(), 0.5 / below.sent);
  return std::lerp(above->margin_db, below.margin_db,
                   std::log(above->loss() / threshold_loss) / std::log(above->loss() / below_loss));
}

void trace_curve(LossCurve& curve, const BurstTrial& trial, const CurveOptions& options) try {
  std::vector<CurvePoint>& points = curve.points;
  const double last_db = options.channel.is_plain() ? last_margin_db : last_fading_margin_db;
  // Signalling may need much less than speech, by which margins are counted.
  double first_db = first_margin_db;
  while (options.is_of_signalling && first_db > -last_fading_margin_db &&
         trial(first_db, bursts_at_a_time).loss() < 0.5) {
    first_db -= 1;
  }
  for (int step = 0; first_db + step * options.step_db <= last_db &&
                     (points.empty() || points.back().loss() > options.final_loss);
       ++step) {
    CurvePoint point{first_db + step * options.step_db};
    const double wanted_db = point.margin_db;
    while (point.lost < options.errors && point.sent < options.most_bursts) {
      if (options.stop.stop_requested()) {
        throw RunError("interrupted");
      }
      options.on_progress(wanted_db, point.sent);
      const CurvePoint more =
          trial(wanted_db, std::min(bursts_at_a_time, options.most_bursts - point.sent));
      point = {more.margin_db, point.sent + more.sent, point.lost + more.lost};
    }
    points.push_back(point);
  }
  if (!curve.threshold_margin_db()) {
    curve.warnings.emplace_back("the loss does not cross 1% between these levels");
  }
} catch (const RunError& error) {
  curve.failure = options.stop.stop_requested() ? "interrupted" : error.what();
}

LossCurve emulated_curve(const flowgraphs::Profile& profile, const CurveOptions& options) {
  LossCurve curve{&profile, observe::emulated_source,
                  waveform_of(profile.phy).sensitivity_dbm(air::Equipment().noise_figure_db)};
  curve.is_of_signalling = options.is_of_signalling;
  std::uint64_t seed = 0;
  const auto trial = [&](double margin_db, int bursts) {
    const calibration::LinkResult result =
        calibration::run({.profile = profile.phy,
                          .signalling = options.is_of_signalling,
                          .bursts = bursts,
                          .snr_db = profile.phy.sensitivity_db + margin_db,
                          .channel = options.channel,
                          .seed = ++seed});
    return CurvePoint{margin_db, result.sent, result.sent - result.received};
  };
  trace_curve(curve, trial, options);
  return curve;
}

}  // namespace talkaround::experiment
