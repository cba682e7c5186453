#include "core/names.hpp"

#include <numeric>
#include <vector>

namespace talkaround {
namespace {

/// Counts insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + static_cast<std::size_t>(a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

/// Such as "margin" or "margin_dbm" for "margin_db".
bool differs_only_in_unit(std::string_view typed, std::string_view known) {
  const std::string_view stem = known.substr(0, known.rfind('_'));
  return typed == stem || typed.substr(0, typed.rfind('_')) == stem;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  return lower;
}

std::string nearest_name(std::string_view typed, std::span<const std::string> known) {
  constexpr std::size_t longest_compared = 100;
  const std::string wanted = lower_case(typed.substr(0, longest_compared));
  std::string nearest;
  std::size_t least = wanted.size() / 3 + 2;
  for (const std::string& name : known) {
    const std::string candidate = lower_case(name.substr(0, longest_compared));
    std::size_t distance = edit_distance(wanted, candidate);
    if (differs_only_in_unit(wanted, candidate)) {
      distance = std::min<std::size_t>(distance, 1);
    }
    if (distance < least) {
      least = distance;
      nearest = name;
    }
  }
  return nearest;
}

}  // namespace talkaround
