#include "bench/radios/link_curve.hpp"

namespace talkaround::bench::radios {

LinkCurve LinkCurve::measure(const Contender& contender, const Press& press) {
  constexpr double least_db = 120;
  constexpr double most_db = 168;
  LinkCurve curve{contender};
  std::optional<PeerLink> peer;
  if (contender.profile == nullptr) {
    curve.mouth_to_ear_ms = peer.emplace(contender, press).mouth_to_ear_ms();
  }
  const auto score_at = [&](double loss_db) {
    if (peer) {
      return peer->score(press, loss_db);
    }
    const Hearing hearing = hear_ours(contender, press, loss_db);
    curve.heard_percent.by_loss_db[loss_db] = hearing.heard_percent;
    if (loss_db == least_db) {
      curve.mouth_to_ear_ms = hearing.mouth_to_ear_ms.value();
    }
    return hearing.score;
  };
  const double share = contender.usable_share(press.fades);
  curve.score = Curve::of_score(score_at, least_db, most_db, share);
  curve.usable_score = share * curve.score.best();
  return curve;
}

double LinkCurve::repeated_score(double first_loss_db, double second_loss_db) const {
  const double first = score.at(first_loss_db) / score.best();
  const double second = score.at(second_loss_db) / score.best();
  if (!contender.is_fm() || first * second == 0) {
    return score.best() * first * second;
  }
  // The score is a correlation, so noise of n times the speech's power divides it by sqrt(1 + n).
  const auto noise_of = [](double share) { return 1 / (share * share) - 1; };
  return score.best() / std::sqrt(1 + noise_of(first) + noise_of(second));
}

Contender tuned(const Contender& fm, const Press& press, double path_loss_db) {
  Contender best = fm;
  double best_score = 0;
  PeerLink link(fm, press);
  // Any louder, and even a strong link is badly distorted.
  for (const double speech_dbfs : {-21, -18, -15, -12}) {
    for (const double squelch_db : {0.0, phy::fm::Channel().squelch_db}) {
      link.peer().speech_dbfs = speech_dbfs;
      link.peer().plain.fm.squelch_db = squelch_db;
      if (const double score = link.score(press, path_loss_db); score > best_score) {
        best_score = score;
        best = link.peer();
      }
    }
  }
  return best;
}

}  // namespace talkaround::bench::radios
