#include "air/bursts/trial.hpp"

namespace talkaround::air {
namespace {

constexpr double faint_share = 0.05;

}  // namespace

Trial::Trial(const ReceiverCurves& curves, double mean_power, Fade fade, const Channel* channel,
             double time_s, Random& random)
    : curves_(curves),
      random_(random),
      has_echoes_(channel != nullptr && channel->has_echoes()),
      power_(mean_power * fade.mean_gain),
      effective_power_(mean_power * fade.effective_gain),
      misfortune_(random.normal()),
      need_over_noise_(
          db_to_power(ratio_db(curves.need(has_echoes_ ? Strain::echoes : Strain::fading)
                                   .at(channel != nullptr ? channel->doppler_hz(time_s) : 0)))),
      needed_power_(need_over_noise_) {}

double Trial::ratio_db(const Need& need) {
  is_hopeless_ =
      is_hopeless_ || (need.hopeless_share() > 0 && random_.uniform(0, 1) < need.hopeless_share());
  return need.ratio_db(misfortune_);
}

void Trial::spread_over(double spread_symbols) {
  const Curve<Need>& curve = curves_.need(Strain::copies);
  need_over_noise_ *=
      db_to_power(ratio_db(curve.at(spread_symbols)) - curve.at(0).ratio_db(misfortune_));
  needed_power_ = need_over_noise_;
}

void Trial::add_handicap(Strain strain, double where) {
  const Curve<Need>& curve = curves_.need(strain);
  const Need need = curve.at(where);
  ratio_db(need);
  // Between the medians, since the tails of so few trials would only add their chance to the need.
  handicap_ *= db_to_power(need.ratio_db(0) - curve.points.front().second.ratio_db(0));
}

void Trial::add_noise(double power) {
  needed_power_ += need_over_noise_ * power;
  disturbing_power_ += power;
}

void Trial::add_disturbance(Strain strain, double where, double power, double share) {
  needed_power_ += power * db_to_power(ratio_db(curves_.need(strain).at(where)));
  disturbing_power_ += power * share;
}

double Trial::faint_power() const { return faint_share * power_; }

std::optional<Estimates> Trial::outcome() {
  if (is_lost()) {
    return std::nullopt;
  }
  const Curve<Reading>& readings = has_echoes_ ? curves_.echoing_readings : curves_.flat_readings;
  const double snr_db = power_to_db(power_ / disturbing_power_);
  const Reading reading = readings.at(snr_db);
  // Beside a carrier, a burst can decode at a ratio at which none does in noise.
  const double mean_db = snr_db < readings.points.front().first ? snr_db : reading.mean_snr_db();
  return Estimates{mean_db + reading.snr_deviation_db() * random_.normal(),
                   reading.carrier_deviation_hz() * random_.normal(),
                   reading.start_deviation_samples() * random_.normal()};
}

}  // namespace talkaround::air
