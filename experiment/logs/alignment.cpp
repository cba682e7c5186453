#include "experiment/logs/alignment.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace talkaround::experiment {
namespace {

using Knot = ClockFit::Knot;

constexpr double knot_spacing_s = 1;
// Two clocks that part faster than this have not drifted: one has jumped.
constexpr double fastest_drift = 250e-6;
constexpr double jitter_s = 0.002;
// A wall clock that puts a stint further than this from all the others was never set.
constexpr double furthest_by_wall_clock_s = 7 * 86'400;

bool is_drift(const Knot& a, const Knot& b) {
  return std::abs(a.offset_s - b.offset_s) <=
         jitter_s + fastest_drift * std::abs(a.time_s - b.time_s);
}

/// The median of each second. One that fits neither of its neighbours was a false match.
std::vector<Knot> knots_through(std::vector<Knot> matches) {
  std::vector<Knot> medians;
  for (auto first = matches.begin(); first != matches.end();) {
    const auto end = std::ranges::upper_bound(first, matches.end(), first->time_s + knot_spacing_s,
                                              {}, &Knot::time_s);
    const auto middle = first + (end - first) / 2;
    std::ranges::nth_element(first, middle, end, {}, &Knot::offset_s);
    medians.push_back(*middle);
    first = end;
  }
  std::vector<Knot> knots;
  for (std::size_t index = 0; index < medians.size(); ++index) {
    if ((index > 0 && is_drift(medians[index - 1], medians[index])) ||
        (index + 1 < medians.size() && is_drift(medians[index], medians[index + 1]))) {
      knots.push_back(medians[index]);
    }
  }
  return knots.empty() ? medians : knots;
}

/// Aligns one stint after another, always the one that shares most bursts with those before it.
class Aligner {
 public:
  explicit Aligner(const std::vector<Stint>& stints)
      : stints_(stints), fits_(stints.size()), shared_(stints.size()), matches_(stints.size()) {
    for (std::size_t stint = 0; stint < stints.size(); ++stint) {
      for (const Sighting& sighting : stints[stint].sightings) {
        witnesses_.push_back({sighting, stint});
      }
    }
    std::ranges::sort(witnesses_, {}, [](const Witness& each) {
      return std::pair(each.sighting.burst, each.sighting.node);
    });
    find_shared_bursts();
  }

  std::vector<ClockFit> align() {
    std::vector<std::size_t> waiting(stints_.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    while (!waiting.empty()) {
      const auto next = std::ranges::max_element(waiting, {}, [this](std::size_t stint) {
        return std::pair(matches_[stint].size(), shared_[stint].size());
      });
      if (waiting.size() == stints_.size()) {
        reference_ = *next;
        fits_[*next].knots = {{0, 0}};
      } else {
        fits_[*next] = matches_[*next].empty() ? fit_without_bursts(*next) : fit_to_bursts(*next);
      }
      date_bursts_of(*next);
      waiting.erase(next);
    }
    return std::move(fits_);
  }

 private:
  struct Witness {
    Sighting sighting;
    std::size_t stint;
  };

  struct SharedBurst {
    std::span<const Witness> witnesses;
    bool is_dated = false;
  };

  void find_shared_bursts() {
    for (auto first = witnesses_.begin(); first != witnesses_.end();) {
      const std::span same(first, std::find_if(first, witnesses_.end(), [&](const Witness& each) {
                             return each.sighting.burst != first->sighting.burst;
                           }));
      first += std::ssize(same);
      const bool is_unique = std::ranges::adjacent_find(same, {}, [](const Witness& each) {
                               return each.sighting.node;
                             }) == same.end();
      if (is_unique && same.size() > 1) {
        for (const Witness& witness : same) {
          shared_[witness.stint].emplace_back(bursts_.size(), witness.sighting.time_s);
        }
        bursts_.push_back({same});
      }
    }
  }

  void date_bursts_of(std::size_t stint) {
    for (const auto& [burst, time_s] : shared_[stint]) {
      if (!std::exchange(bursts_[burst].is_dated, true)) {
        const double common_s = fits_[stint].common_s(time_s);
        for (const auto& [sighting, other] : bursts_[burst].witnesses) {
          matches_[other].push_back({sighting.time_s, common_s - sighting.time_s});
        }
      }
    }
  }

  ClockFit fit_to_bursts(std::size_t stint) {
    std::vector<Knot>& matches = matches_[stint];
    std::ranges::sort(matches, {}, &Knot::time_s);
    ClockFit fit{ClockFit::Basis::bursts, knots_through(matches), matches.size()};
    std::vector<double> errors_s(matches.size());
    std::ranges::transform(matches, errors_s.begin(), [&](const Knot& match) {
      return std::abs(fit.common_s(match.time_s) - match.time_s - match.offset_s);
    });
    std::ranges::sort(errors_s);
    fit.error_s = errors_s[errors_s.size() * 95 / 100];
    return fit;
  }

  /// By the wall clock, but after the earlier stints of its file and before the later ones.
  ClockFit fit_without_bursts(std::size_t index) const {
    const Stint& stint = stints_[index];
    const Stint& reference = stints_[reference_];
    ClockFit::Basis basis = ClockFit::Basis::guess;
    double offset_s = reference.first_s - stint.first_s;
    if (stint.wall_offset_s && reference.wall_offset_s) {
      const double by_wall_s = *stint.wall_offset_s - *reference.wall_offset_s;
      if (std::abs(by_wall_s - offset_s) <
          furthest_by_wall_clock_s + reference.last_s - reference.first_s) {
        basis = ClockFit::Basis::wall_clock;
        offset_s = by_wall_s;
      }
    }
    for (std::size_t other = stints_.size(); other-- > 0;) {
      if (stints_[other].file == stint.file && !fits_[other].knots.empty()) {
        offset_s =
            other > index
                ? std::min(offset_s, fits_[other].common_s(stints_[other].first_s) - stint.last_s)
                : std::max(offset_s, fits_[other].common_s(stints_[other].last_s) - stint.first_s);
      }
    }
    return {basis, {{0, offset_s}}};
  }

  const std::vector<Stint>& stints_;
  std::vector<ClockFit> fits_;
  std::size_t reference_ = 0;
  std::vector<Witness> witnesses_;
  std::vector<SharedBurst> bursts_;
  /// By the stint: each of its shared bursts, and when it had that.
  std::vector<std::vector<std::pair<std::size_t, double>>> shared_;
  /// By the stint: its offset at each burst that an aligned stint has dated.
  std::vector<std::vector<Knot>> matches_;
};

}  // namespace

double ClockFit::common_s(double time_s) const {
  const auto later = std::ranges::upper_bound(knots, time_s, {}, &Knot::time_s);
  const Knot& before = later == knots.begin() ? *later : *std::prev(later);
  const Knot& after = later == knots.end() ? before : *later;
  if (&before == &after) {
    return time_s + before.offset_s;
  }
  const double share = (time_s - before.time_s) / (after.time_s - before.time_s);
  return time_s + std::lerp(before.offset_s, after.offset_s,
                            is_drift(before, after) ? share : std::round(share));
}

std::vector<ClockFit> align_clocks(const std::vector<Stint>& stints) {
  std::vector<ClockFit> fits = Aligner(stints).align();
  double earliest_s = std::numeric_limits<double>::infinity();
  for (std::size_t stint = 0; stint < stints.size(); ++stint) {
    earliest_s = std::min(earliest_s, fits[stint].common_s(stints[stint].first_s));
  }
  for (ClockFit& fit : fits) {
    for (Knot& knot : fit.knots) {
      knot.offset_s -= earliest_s;
    }
  }
  return fits;
}

}  // namespace talkaround::experiment
