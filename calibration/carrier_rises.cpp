#include "calibration/carrier_rises.hpp"

#include <map>

#include "calibration/carrier_row.hpp"
#include "calibration/measuring.hpp"

namespace talkaround::calibration {
namespace {

constexpr double shortest_row_s = 2;
constexpr double longest_row_s = 10;
constexpr int clean_trials = 100;
// Over the median need in noise alone. At the first, next to nothing decodes.
constexpr std::array<double, 8> first_levels_db{-2.5, 1, 4, 10, 20, 35, 55, 80};
constexpr std::size_t most_levels = 10;
constexpr double least_step_db = 0.7;
constexpr double widest_weighed_step_db = 8;
// Of the loss between two levels, times their distance in dB.
constexpr double least_doubt = 0.15;

/// The same bursts, tried at each of several levels.
class Ladder {
 public:
  Ladder(std::vector<CarrierRow> rows, double clean_db) : rows_(std::move(rows)) {
    for (const CarrierRow& row : rows_) {
      for (const CarrierRow::Burst& burst : row.bursts()) {
        bursts_.push_back(&burst);
      }
    }
    decoded_[clean_db + first_levels_db.front()].resize(bursts_.size());
    for (const double level_db : std::span(first_levels_db).subspan(1)) {
      if (loss_of(try_level(clean_db + level_db)) == 0) {
        break;
      }
    }
  }

  /// Tries one more level, where the loss is least certain. False once that is not worth it.
  bool refine() {
    std::pair<double, double> most_doubt_and_level_db{least_doubt, 0};
    for (auto low = decoded_.begin(), high = std::next(low); high != decoded_.end(); low = high++) {
      const double step_db = high->first - low->first;
      const double doubt = (loss_of(low->second) - loss_of(high->second)) *
                           std::min(step_db, widest_weighed_step_db);
      if (step_db > least_step_db) {
        most_doubt_and_level_db =
            std::max(most_doubt_and_level_db, {doubt, low->first + step_db / 2});
      }
    }
    if (most_doubt_and_level_db.first <= least_doubt || decoded_.size() > most_levels) {
      return false;
    }
    try_level(most_doubt_and_level_db.second);
    return true;
  }

  /// In order of time. The loss at each level gives their distribution, and the bursts that were
  /// lost at the most levels get the highest.
  std::vector<double> needs_db(air::OwnBurst own) const {
    std::vector<std::size_t> chosen;
    for (std::size_t burst = 0; burst < bursts_.size(); ++burst) {
      chosen.insert(chosen.end(), bursts_[burst]->own == own ? 1 : 0, burst);
    }
    std::ranges::sort(chosen, {}, [&](std::size_t burst) { return bursts_[burst]->time_s; });
    Random tie_breaker(1);
    std::vector<std::pair<double, std::size_t>> ranked;
    for (const std::size_t burst : chosen) {
      const auto losses =
          std::ranges::count_if(decoded_, [&](const auto& level) { return !level.second[burst]; });
      ranked.emplace_back(static_cast<double>(losses) + tie_breaker.uniform(0, 1), ranked.size());
    }
    std::ranges::sort(ranked);
    std::vector<double> needs(chosen.size());
    for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
      needs[ranked[rank].second] = level_db_for(chosen, static_cast<double>(rank) + 0.5);
    }
    return needs;
  }

  double share_done() const { return static_cast<double>(decoded_.size()) / (most_levels + 1); }

 private:
  static double loss_of(const std::vector<bool>& decoded) {
    return static_cast<double>(std::ranges::count(decoded, false)) /
           static_cast<double>(decoded.size());
  }

  const std::vector<bool>& try_level(double snr_db) {
    std::vector<std::vector<bool>> by_row(rows_.size());
    std::vector<std::function<void()>> jobs;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      jobs.emplace_back([&, row] { by_row[row] = rows_[row].decoded_at(snr_db); });
    }
    run_on_all_cores(jobs, [](double /*share*/) {});
    std::vector<bool>& all = decoded_[snr_db];
    for (const std::vector<bool>& row : by_row) {
      all.insert(all.end(), row.begin(), row.end());
    }
    return all;
  }

  /// At which so many of these bursts first decode. Between levels, the odds grow evenly in dB.
  double level_db_for(std::span<const std::size_t> chosen, double wanted) const {
    const auto log_odds = [&](double count) {
      return std::log((count + 0.25) / (static_cast<double>(chosen.size()) - count + 0.25));
    };
    std::pair<double, double> below;
    for (const auto& level : decoded_) {
      const auto count = static_cast<double>(
          std::ranges::count_if(chosen, [&](std::size_t burst) { return level.second[burst]; }));
      if (count > wanted) {
        return std::lerp(below.first, level.first,
                         (log_odds(wanted) - below.second) / (log_odds(count) - below.second));
      }
      below = {level.first, log_odds(count)};
    }
    return 2 * first_levels_db.back();
  }

  std::vector<CarrierRow> rows_;
  std::vector<const CarrierRow::Burst*> bursts_;
  /// By the Es/N0.
  std::map<double, std::vector<bool>> decoded_;
};

/// Without the spread that noise alone gives a need, which the engine draws for itself.
std::vector<float> rises_db_of(std::span<const double> needs_db, const air::Need& clean) {
  std::vector<double> sorted(needs_db.begin(), needs_db.end());
  std::ranges::sort(sorted);
  const double median_db = sorted[sorted.size() / 2];
  const double spread_db = sorted[sorted.size() * 84 / 100] - sorted[sorted.size() * 16 / 100];
  const double clean_share = (clean.ratio_db(1) - clean.ratio_db(-1)) / std::max(spread_db, 0.1);
  const double kept_share = std::sqrt(std::max(1 - clean_share * clean_share, 0.0));
  std::vector<float> rises_db;
  for (const double need_db : needs_db) {
    // A rare loss far over the median is the carriers' doing, however narrow the rest.
    const double within_db = std::min(need_db - median_db, spread_db);
    rises_db.push_back(
        static_cast<float>(need_db - (1 - kept_share) * within_db - clean.ratio_db(0)));
  }
  return rises_db;
}

}  // namespace

air::Rises measure_rises(const phy::Profile& profile, const phy::BurstFormat& format,
                         std::span<const air::Interferer> carriers, double burst_offset_hz,
                         int bursts, const Progress& on_progress) {
  air::Rises rises{shortest_row_s};
  for (const air::Interferer& carrier : carriers) {
    const auto samples = static_cast<double>(carrier.waveform ? carrier.waveform->size() : 0);
    rises.length_s = std::clamp(samples / sample_rate_hz, rises.length_s, longest_row_s);
  }

  const double frame_s = CarrierRow::frame_s(profile);
  const double row_count = std::ceil(bursts * frame_s / rises.length_s);
  std::vector<CarrierRow> rows;
  rows.reserve(static_cast<std::size_t>(row_count));
  for (int row = 0; row < row_count; ++row) {
    rows.emplace_back(profile, format, carriers, burst_offset_hz, frame_s * row / row_count,
                      rises.length_s, Random(row).fork("carriers"));
  }
  const air::Need clean =
      StrainTrial(profile, format)
          .measure_need(air::Strain::fading, 0, clean_trials, Random(1).fork("curves"));
  Ladder ladder(std::move(rows), clean.ratio_db(0));
  while (ladder.refine()) {
    on_progress(ladder.share_done());
  }
  for (std::size_t place = 0; place < air::own_burst_places; ++place) {
    rises.rises_db.at(place) =
        rises_db_of(ladder.needs_db(static_cast<air::OwnBurst>(place)), clean);
  }
  return rises;
}

}  // namespace talkaround::calibration
