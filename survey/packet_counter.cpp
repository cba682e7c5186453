#include "survey/packet_counter.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/median.hpp"

namespace talkaround::survey {
namespace {

constexpr const char* decimal_digits = "0123456789";
constexpr std::size_t longest_count = 12;
constexpr std::size_t most_candidates = 200;
// A longer silence is a pause of the survey.
constexpr std::int64_t most_lost_in_a_row = 1000;

struct CounterStep {
  std::size_t row;
  std::int64_t packets;
  double time_s;
};

/// Each with a label that tells it from the cell's others: the text before it, or which byte it is.
std::vector<std::pair<std::string, std::int64_t>> numbers_in(const std::string& cell,
                                                             bool may_be_bare) {
  std::vector<std::pair<std::string, std::int64_t>> numbers;
  const bool is_hex = cell.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
  for (std::size_t at = 0; may_be_bare && is_hex && cell.size() % 2 == 0 && at < cell.size();
       at += 2) {
    numbers.emplace_back("~byte " + std::to_string(at / 2),
                         std::stoll(cell.substr(at, 2), nullptr, 16));
  }
  for (std::size_t end = 0, at = 0;
       (at = cell.find_first_of(decimal_digits, end)) != std::string::npos;) {
    const std::string label = cell.substr(end, at - end);
    end = std::min(cell.find_first_not_of(decimal_digits, at), cell.size());
    const bool has_word =
        !is_hex && (label.size() > 1 || label.size() == at) &&
        std::ranges::any_of(label, [](unsigned char letter) { return std::isalpha(letter) != 0; });
    if ((may_be_bare || has_word) && end - at <= longest_count) {
      numbers.emplace_back(label, std::stoll(cell.substr(at, end - at)));
    }
  }
  return numbers;
}

/// It rises nearly always, and often by one.
bool is_counting(const std::vector<CounterStep>& steps, std::size_t rows) {
  const auto share = [&](std::int64_t most) {
    return static_cast<double>(std::ranges::count_if(steps,
                                                     [&](const CounterStep& step) {
                                                       return step.packets >= 1 &&
                                                              step.packets <= most;
                                                     })) /
           static_cast<double>(steps.size());
  };
  return steps.size() >= std::max<std::size_t>(rows / 3, 3) && share(most_lost_in_a_row) >= 0.8 &&
         share(1) >= 0.2;
}

/// A counter that wraps steps back by nearly its range. One that restarts, or is garbled, makes a
/// step for which there was no time.
std::vector<int> losses_in(const std::vector<CounterStep>& steps, std::int64_t range,
                           std::size_t rows, bool are_times_real) {
  std::vector<double> beats_s;
  for (const CounterStep& step : steps) {
    if (step.packets == 1) {
      beats_s.push_back(step.time_s);
    }
  }
  const double beat_s = are_times_real ? median(beats_s) : 0;
  std::vector<int> before(rows);
  for (const auto& [row, packets, time_s] : steps) {
    const std::int64_t sent = packets < 0 && beat_s > 0 ? packets + range : packets;
    const double slack = packets < 0 ? 1.2 : 3;
    if (sent > 1 && sent <= most_lost_in_a_row &&
        static_cast<double>(sent) * beat_s <= slack * time_s) {
      before[row] = static_cast<int>(sent - 1);
    }
  }
  return before;
}

}  // namespace

void PacketCounter::add_row(const CsvTable& table) {
  for (const std::string& name : table.names()) {
    const bool is_named = name == columns_.sequence;
    if (!is_named && (!columns_.sequence.empty() || !may_hold_a_count(name, columns_))) {
      continue;
    }
    const std::string cell = table.text(name);
    // Elsewhere, a bare number is as likely a row's own number, or a clock.
    const bool may_be_bare = is_named || names_a_payload(name);
    for (const auto& [label, value] : numbers_in(cell, may_be_bare)) {
      if (candidates_.size() < most_candidates || candidates_.contains({name, label})) {
        if (std::vector<Count>& counts = candidates_[{name, label}];
            counts.empty() || counts.back().row != rows_) {
          counts.push_back({rows_, value});
        }
      }
    }
  }
  ++rows_;
}

PacketCounter::Losses PacketCounter::losses(std::span<const double> times_s,
                                            bool are_times_real) const {
  Losses best{"", std::vector<int>(rows_)};
  std::ptrdiff_t most_single_steps = 0;
  for (auto [key, counts] : candidates_) {
    // Many a log has its newest row first.
    int rises = 0;
    for (std::size_t index = 1; index < counts.size(); ++index) {
      rises += (counts[index].value > counts[index - 1].value ? 1 : 0) -
               (counts[index].value < counts[index - 1].value ? 1 : 0);
    }
    if (rises < 0) {
      std::ranges::reverse(counts);
    }
    if (are_times_real) {
      std::ranges::stable_sort(counts, {}, [&](const Count& count) { return times_s[count.row]; });
    }
    std::vector<CounterStep> steps;
    for (std::size_t index = 1; index < counts.size(); ++index) {
      const auto [row, value] = counts[index];
      if (const Count& last = counts[index - 1]; value != last.value) {
        steps.push_back({times_s[row] < times_s[last.row] ? last.row : row, value - last.value,
                         std::abs(times_s[row] - times_s[last.row])});
      }
    }
    if (const std::ptrdiff_t single_steps = std::ranges::count(steps, 1, &CounterStep::packets);
        single_steps > most_single_steps && is_counting(steps, rows_)) {
      most_single_steps = single_steps;
      const auto highest =
          static_cast<std::uint64_t>(std::ranges::max(counts, {}, &Count::value).value);
      best = {key.first, losses_in(steps, static_cast<std::int64_t>(std::bit_ceil(highest + 1)),
                                   rows_, are_times_real)};
    }
  }
  return best;
}

std::vector<int> losses_on_beat(std::span<const double> times_s, double interval_s) {
  std::vector<std::size_t> order(times_s.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return times_s[row]; });
  std::vector<int> before(times_s.size());
  for (std::size_t index = 1; index < order.size(); ++index) {
    const double sent =
        std::round((times_s[order[index]] - times_s[order[index - 1]]) / interval_s);
    before[order[index]] = sent > 1 && sent <= most_lost_in_a_row ? static_cast<int>(sent) - 1 : 0;
  }
  return before;
}

}  // namespace talkaround::survey
