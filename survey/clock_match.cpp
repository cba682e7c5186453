#include "survey/clock_match.hpp"

#include "core/median.hpp"

namespace talkaround::survey {
namespace {

// On a link that hardly varies, two margins agree one time in six. Four in five of so many never
// do.
constexpr std::size_t reports_in_a_mark = 20;
constexpr int most_wrong_reports = 4;
constexpr std::size_t most_marks = 64;
// Both files round to a tenth.
constexpr double same_margin_db = 0.06;

struct Echo {
  double time_s;
  double margin_db;
};

std::vector<Echo> echoes_in(std::span<const SurveyRow> rows,
                            std::optional<double> SurveyRow::*margin) {
  std::vector<Echo> echoes;
  for (const SurveyRow& row : rows) {
    if (const std::optional<double> margin_db = row.*margin) {
      echoes.push_back({row.time_s, *margin_db});
    }
  }
  return echoes;
}

/// Finds when the margins that one end reported were measured there.
class MarkFinder {
 public:
  explicit MarkFinder(std::span<const SurveyRow> rows)
      : interval_s_(beacon_interval_s(rows)),
        by_time_(echoes_in(rows, &SurveyRow::margin_db)),
        by_margin_(by_time_) {
    std::ranges::stable_sort(by_margin_, {}, &Echo::margin_db);
  }

  /// Pairs of the same instant: on the clock of these rows, and on that of the measuring end.
  std::vector<std::pair<double, double>> marks_in(std::span<const SurveyRow> rows) const {
    const std::vector<Echo> reports = echoes_in(rows, &SurveyRow::reverse_margin_db);
    std::vector<std::pair<double, double>> marks;
    for (std::size_t first = 0; first + reports_in_a_mark <= reports.size();
         first += std::max(reports_in_a_mark, reports.size() / most_marks)) {
      if (const auto shift_s = only_shift_s(std::span(reports).subspan(first, reports_in_a_mark))) {
        // A report is sent at some time in the interval after its measurement.
        marks.emplace_back(reports[first].time_s,
                           reports[first].time_s + *shift_s + interval_s_ / 2);
      }
    }
    return marks;
  }

 private:
  std::span<const Echo> with_margin_of(Echo report) const {
    return {std::ranges::lower_bound(by_margin_, report.margin_db - same_margin_db, {},
                                     &Echo::margin_db),
            std::ranges::upper_bound(by_margin_, report.margin_db + same_margin_db, {},
                                     &Echo::margin_db)};
  }

  bool fits(std::span<const Echo> reports, double shift_s) const {
    int wrong = 0;
    return std::ranges::all_of(reports, [&](Echo report) {
      const double time_s = report.time_s + shift_s;
      const auto found =
          std::ranges::lower_bound(by_time_, time_s - interval_s_ / 2, {}, &Echo::time_s);
      const bool is_right = found != by_time_.end() && found->time_s < time_s + interval_s_ / 2 &&
                            std::abs(found->margin_db - report.margin_db) < same_margin_db;
      return is_right || ++wrong <= most_wrong_reports;
    });
  }

  std::optional<double> only_shift_s(std::span<const Echo> reports) const {
    const Echo rarest =
        std::ranges::min(reports, {}, [this](Echo each) { return with_margin_of(each).size(); });
    std::optional<double> found_s;
    for (const Echo measured : with_margin_of(rarest)) {
      if (const double shift_s = measured.time_s - rarest.time_s; fits(reports, shift_s)) {
        if (found_s && std::abs(shift_s - *found_s) > 3 * interval_s_) {
          return std::nullopt;
        }
        found_s = shift_s;
      }
    }
    return found_s;
  }

  double interval_s_;
  std::vector<Echo> by_time_;
  std::vector<Echo> by_margin_;
};

}  // namespace

double beacon_interval_s(std::span<const SurveyRow> rows) {
  std::vector<double> gaps_s;
  for (std::size_t index = 1; index < rows.size(); ++index) {
    gaps_s.push_back(rows[index].time_s - rows[index - 1].time_s);
  }
  return gaps_s.empty() ? 0 : median(gaps_s);
}

ClockMatch::ClockMatch(std::span<const SurveyRow> own, std::span<const SurveyRow> other) {
  for (const auto& [other_s, own_s] : MarkFinder(own).marks_in(other)) {
    other_ahead_s_[other_s] = other_s - own_s;
  }
  for (const auto& [own_s, other_s] : MarkFinder(other).marks_in(own)) {
    other_ahead_s_[other_s] = other_s - own_s;
  }
}

double ClockMatch::on_own_clock_s(double other_s) const {
  auto nearest = other_ahead_s_.lower_bound(other_s);
  if (nearest == other_ahead_s_.end() ||
      (nearest != other_ahead_s_.begin() &&
       other_s - std::prev(nearest)->first < nearest->first - other_s)) {
    --nearest;
  }
  return other_s - nearest->second;
}

}  // namespace talkaround::survey
