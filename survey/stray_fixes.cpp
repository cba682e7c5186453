#include "survey/stray_fixes.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/median.hpp"

namespace talkaround::survey {
namespace {

constexpr double fix_error_m = 50;
constexpr double most_change_of_pace = 3;
// While a logger is paused, its owner may drive on.
constexpr double road_speed_m_per_s = 40;
constexpr std::ptrdiff_t steps_for_pace = 7;
constexpr std::ptrdiff_t least_steps_for_pace = 4;
constexpr std::size_t most_jumps_astray = 20;
constexpr double clear_majority = 3;
constexpr std::size_t least_spots = 3;

/// One position, for as long as the receiver repeats it.
struct HeldFix {
  Position position;
  double from_s;
  double until_s;
  std::size_t first_point;
  std::size_t points = 1;
};

/// Fixes in order, and the jumps that cut them into stretches. Step `n` leads to fix `n + 1`.
class Trail {
 public:
  explicit Trail(std::vector<HeldFix> fixes) : fixes_(std::move(fixes)) {
    std::vector<double> gaps_s;
    for (std::size_t step = 0; step + 1 < fixes_.size(); ++step) {
      if (const double gap_s = fixes_[step + 1].from_s - fixes_[step].from_s; gap_s > 0) {
        gaps_s.push_back(gap_s);
      }
    }
    usual_s_ = gaps_s.empty() ? 1 : median(gaps_s);
    for (std::size_t step = 0; step + 1 < fixes_.size(); ++step) {
      speeds_m_per_s_.push_back(length_m(step) /
                                std::max(fixes_[step + 1].from_s - fixes_[step].from_s, usual_s_));
    }
    for (std::size_t step = 0; step + 1 < fixes_.size(); ++step) {
      if (is_jump(step)) {
        jumps_.push_back(step);
      }
    }
  }

  /// A receiver that has lost the sky repeats its last fix, and then leaps to where it has got to.
  Trail without_frozen() const {
    std::vector<bool> is_stray(fixes_.size());
    for (const std::size_t step : jumps_) {
      is_stray[step] =
          !std::ranges::binary_search(jumps_, step + 1) && fixes_[step].points > 1 &&
          length_m(step) <= reach_m(step, fixes_[step + 1].from_s - fixes_[step].from_s);
    }
    return without(is_stray);
  }

  /// From the weightiest stretch on: without what jumps away and back, and without a slight end
  /// that never comes back.
  Trail without_later_strays() const {
    std::vector<bool> is_stray(fixes_.size());
    std::size_t jump = weightiest_stretch();
    for (double behind = weight(jump, jump); jump < jumps_.size();) {
      const std::optional<std::size_t> back = return_after(jump);
      const std::size_t last = back.value_or(jumps_.size());
      const bool is_slight_end = behind >= clear_majority * weight(jump + 1, last) &&
                                 length_m(jumps_[jump]) > way_m(jump + 1, last);
      if (back || is_slight_end) {
        std::fill(is_stray.begin() + start_of(jump + 1), is_stray.begin() + start_of(last + 1),
                  true);
        jump = last;
      } else {
        behind = 0;
      }
      behind += ++jump < jumps_.size() ? weight(jump, jump) : 0;
    }
    return without(is_stray);
  }

  Trail reversed() const {
    std::vector<HeldFix> backwards(fixes_.rbegin(), fixes_.rend());
    for (HeldFix& fix : backwards) {
      fix.from_s = -std::exchange(fix.until_s, -fix.from_s);
    }
    return Trail(std::move(backwards));
  }

  /// Readings at spots, with the travel between them left out of the times. Then jumps are no
  /// fault.
  bool is_of_spots() const {
    std::vector<std::pair<Position, std::size_t>> spots;
    std::size_t all = 0;
    std::size_t at_spots = 0;
    for (std::size_t stretch = 0; stretch <= jumps_.size(); ++stretch) {
      const std::span part(fixes_.begin() + start_of(stretch),
                           fixes_.begin() + start_of(stretch + 1));
      const std::size_t points =
          part.empty() ? 0
                       : part.back().first_point + part.back().points - part.front().first_point;
      all += points;
      if (!part.empty() && std::ranges::all_of(part, [&](const HeldFix& fix) {
            return distance_m(fix.position, part.front().position) < 2 * fix_error_m;
          })) {
        spots.emplace_back(part.front().position, points);
        at_spots += points;
      }
    }
    if (spots.size() < least_spots || 2 * at_spots < all) {
      return false;
    }
    // A site that stays put, between wrong fixes, is one spot.
    const Position largest =
        std::ranges::max(spots, {}, &std::pair<Position, std::size_t>::second).first;
    std::size_t at_largest = 0;
    for (const auto& [position, points] : spots) {
      at_largest += distance_m(position, largest) < fix_error_m ? points : 0;
    }
    return 2 * at_largest < at_spots;
  }

  double split_m() const {
    double longest_m = 0;
    double all_m = way_m(0, jumps_.size());
    for (const std::size_t step : jumps_) {
      longest_m = std::max(longest_m, length_m(step));
      all_m += length_m(step);
    }
    return 2 * longest_m > all_m ? longest_m : 0;
  }

  const std::vector<HeldFix>& fixes() const { return fixes_; }

 private:
  double length_m(std::size_t step) const {
    return distance_m(fixes_[step].position, fixes_[step + 1].position);
  }

  /// At the pace before that step or after it, whichever is faster.
  double reach_m(std::size_t step, double time_s) const {
    const std::span speeds(speeds_m_per_s_);
    double pace_m_per_s = 0;
    for (const auto side : {speeds.first(step).last(std::min<std::size_t>(step, steps_for_pace)),
                            speeds.subspan(step + 1, std::min<std::size_t>(speeds.size() - step - 1,
                                                                           steps_for_pace))}) {
      pace_m_per_s =
          std::max(pace_m_per_s, std::ssize(side) < least_steps_for_pace ? 0 : median(side));
    }
    return fix_error_m + most_change_of_pace * pace_m_per_s * std::max(time_s, usual_s_);
  }

  bool is_jump(std::size_t step) const {
    const double time_s = fixes_[step + 1].from_s - fixes_[step].until_s;
    return length_m(step) > fix_error_m &&
           length_m(step) >
               reach_m(step, time_s) + road_speed_m_per_s * std::max(time_s - 2 * usual_s_, 0.0);
  }

  /// The jump that undoes this one, and leads to where the track can have got to meanwhile.
  std::optional<std::size_t> return_after(std::size_t jump) const {
    const HeldFix& left = fixes_[jumps_[jump]];
    Position offset;
    for (std::size_t later = jump; later < std::min(jumps_.size(), jump + most_jumps_astray);
         ++later) {
      const Position from = fixes_[jumps_[later]].position;
      const HeldFix& to = fixes_[jumps_[later] + 1];
      offset = {offset.x_m + to.position.x_m - from.x_m, offset.y_m + to.position.y_m - from.y_m};
      if (distance_m({}, offset) <
              0.7 * std::min(length_m(jumps_[jump]), length_m(jumps_[later])) &&
          distance_m(left.position, to.position) <=
              reach_m(jumps_[jump], to.from_s - left.until_s)) {
        return later;
      }
    }
    return std::nullopt;
  }

  // Stretch `n` ends with jump `n`.
  std::ptrdiff_t start_of(std::size_t stretch) const {
    return stretch > jumps_.size()
               ? std::ssize(fixes_)
               : static_cast<std::ptrdiff_t>(stretch == 0 ? 0 : jumps_[stretch - 1] + 1);
  }

  double way_m(std::size_t first, std::size_t last) const {
    double sum_m = 0;
    for (std::size_t stretch = first; stretch <= last; ++stretch) {
      for (std::ptrdiff_t step = start_of(stretch); step + 1 < start_of(stretch + 1); ++step) {
        sum_m += length_m(step);
      }
    }
    return sum_m;
  }

  /// A stale fix can be repeated for long, but goes nowhere. So a point counts as little as a
  /// metre.
  double weight(std::size_t first, std::size_t last) const {
    double sum = way_m(first, last);
    for (std::ptrdiff_t fix = start_of(first); fix < start_of(last + 1); ++fix) {
      sum += static_cast<double>(fixes_[fix].points);
    }
    return sum;
  }

  std::size_t weightiest_stretch() const {
    std::vector<double> weights;
    for (std::size_t stretch = 0; stretch <= jumps_.size(); ++stretch) {
      weights.push_back(weight(stretch, stretch));
    }
    return std::ranges::max_element(weights) - weights.begin();
  }

  Trail without(const std::vector<bool>& is_stray) const {
    std::vector<HeldFix> kept;
    for (std::size_t fix = 0; fix < fixes_.size(); ++fix) {
      if (!is_stray[fix]) {
        kept.push_back(fixes_[fix]);
      }
    }
    return Trail(std::move(kept));
  }

  std::vector<HeldFix> fixes_;
  double usual_s_;
  std::vector<double> speeds_m_per_s_;
  std::vector<std::size_t> jumps_;
};

}  // namespace

TrackFaults find_stray_fixes(std::span<const TimedPoint> track) {
  std::vector<HeldFix> fixes;
  for (std::size_t index = 0; index < track.size(); ++index) {
    const auto [time_s, point] = track[index];
    if (index > 0 && point == track[index - 1].point) {
      fixes.back().until_s = time_s;
      ++fixes.back().points;
    } else {
      fixes.push_back(
          {LocalFrame{track[track.size() / 2].point}.position_of(point), time_s, time_s, index});
    }
  }
  const Trail logged(std::move(fixes));
  if (logged.is_of_spots()) {
    return {std::vector(track.size(), false)};
  }
  const Trail sound =
      logged.without_frozen().without_later_strays().reversed().without_later_strays();
  TrackFaults faults{std::vector(track.size(), true), sound.split_m()};
  for (const HeldFix& fix : sound.fixes()) {
    std::fill_n(faults.is_stray.begin() + static_cast<std::ptrdiff_t>(fix.first_point), fix.points,
                false);
  }
  return faults;
}

}  // namespace talkaround::survey
