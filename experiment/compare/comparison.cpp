#include "experiment/compare/comparison.hpp"

#include <fmt/format.h>

#include <charconv>

#include "core/error.hpp"
#include "experiment/compare/paired_series.hpp"
#include "experiment/report/summary.hpp"
#include "experiment/sweep/results.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment::compare {
namespace {

// The chance that any interval misses its true difference. Bonferroni's rule shares it out.
constexpr double family_risk = 0.05;
constexpr std::size_t most_settings_told = 8;

std::array<double, metrics.size()> amounts_allowed(const std::vector<std::string>& allowances) {
  std::array<double, metrics.size()> amounts{};
  for (const std::string& allowance : allowances) {
    const std::string name = allowance.substr(0, allowance.find('='));
    if (metric_index(name) == metrics.size()) {
      std::vector<std::string> names(metrics.size());
      std::ranges::transform(metrics, names.begin(), &Metric::name);
      throw InputError("--allow {}: there is no figure \"{}\"{}", allowance, name,
                       settings::suggestion(name, names));
    }
    const std::string_view text =
        std::string_view(allowance).substr(std::min(name.size() + 1, allowance.size()));
    double& amount = amounts.at(metric_index(name));
    const auto [end, error] = std::from_chars(text.begin(), text.end(), amount);
    if (error != std::errc() || end != text.end() || std::isnan(amount) || amount < 0) {
      throw InputError(
          "--allow {}: give how much worse it may be as a number of 0 or more, in the figure's own "
          "unit, as in {}=2",
          allowance, name);
    }
  }
  return amounts;
}

void require_comparable(const Results& before, const Results& after) {
  if (before.is_sweep != after.is_sweep) {
    throw InputError("{} is a sweep and {} is a run, so they cannot be compared",
                     (before.is_sweep ? before : after).path.string(),
                     (before.is_sweep ? after : before).path.string());
  }
  for (const auto& [name, value] : before.basis) {
    if (const auto other = after.basis.find(name);
        other != after.basis.end() && other->second != value) {
      throw InputError(
          "{0} and {1} cannot be compared, as they differ in their {2}: {3} against {4}",
          before.path.string(), after.path.string(), name, value, other->second);
    }
  }
}

std::vector<std::string> changed_settings(const Results& before, const Results& after) {
  std::map<std::string, std::pair<std::string, std::string>> values;
  for (const auto& [key, value] : before.settings) {
    values[key] = {value, "unset"};
  }
  for (const auto& [key, value] : after.settings) {
    values.try_emplace(key, "unset", "").first->second.second = value;
  }
  std::vector<std::string> changes;
  for (const auto& [key, both] : values) {
    if (both.first != both.second) {
      changes.push_back(fmt::format("{} from {} to {}", key, both.first, both.second));
    }
  }
  return changes;
}

/// The figures that one side has at some point, and the other has not there.
std::vector<std::string> figures_only_in(const Results& one, const Results& other) {
  std::vector<std::string> names;
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    const auto has_it = [&](const PointSamples& point) {
      return std::ranges::any_of(point.samples.at(metric), &std::optional<double>::has_value);
    };
    if (!std::ranges::equal(one.points, other.points, std::less_equal(), has_it, has_it)) {
      names.emplace_back(metrics.at(metric).name);
    }
  }
  return names;
}

std::vector<std::string> notes_on(const Results& before, const Results& after) {
  std::vector<std::string> notes;
  if (const auto changes = changed_settings(before, after); !changes.empty()) {
    notes.push_back(fmt::format("Settings that differ: {}.", some_of(changes, most_settings_told)));
  }
  const auto seeds_of = [](const Results& side) {
    return side.points.front().samples.front().size();
  };
  if (before.is_sweep && seeds_of(before) != seeds_of(after)) {
    notes.push_back(fmt::format("The sweeps have {} and {} seeds. Only those that both have count.",
                                seeds_of(before), seeds_of(after)));
  }
  for (const auto& [one, other] : {std::pair(&before, &after), std::pair(&after, &before)}) {
    if (const auto names = figures_only_in(*one, *other); !names.empty()) {
      notes.push_back(fmt::format("Not compared where only {} has them: {}.", one->path.string(),
                                  fmt::join(names, ", ")));
    }
  }
  return notes;
}

void judge(Difference& each, const PairedSeries& test, double risk) {
  each.half_width = test.half_width(risk);
  if (std::abs(each.difference) > each.half_width.value_or(INFINITY)) {
    each.verdict =
        (each.difference > 0) == each.metric->is_more_better() ? Verdict::better : Verdict::worse;
  } else {
    each.more_pairs = test.more_pairs_needed(risk);
  }
}

}  // namespace

Comparison compare_results(const std::filesystem::path& old_path,
                           const std::filesystem::path& new_path,
                           const std::vector<std::string>& allowances) {
  const auto allowed = amounts_allowed(allowances);
  const Results before = read_results(old_path);
  const Results after = read_results(new_path);
  require_comparable(before, after);
  Comparison comparison{.old_path = old_path,
                        .new_path = new_path,
                        .is_of_sweeps = before.is_sweep,
                        .provenance = sweep::provenance_of_engines(before.engines),
                        .notes = notes_on(before, after)};
  std::vector<PairedSeries> tests;
  for (std::size_t point = 0; point < before.points.size(); ++point) {
    for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
      if (const PairedSeries test(before.points[point].samples.at(metric),
                                  after.points.at(point).samples.at(metric));
          test.pairs() > 0) {
        tests.push_back(test);
        comparison.differences.push_back({.metric = &metrics.at(metric),
                                          .point = after.points[point].settings,
                                          .pairs = test.pairs(),
                                          .old_mean = test.mean_before(),
                                          .difference = test.difference(),
                                          .is_same = test.is_same(),
                                          .allowed = allowed.at(metric)});
      }
    }
  }
  if (tests.empty()) {
    throw InputError("{} and {} have no figure in common", old_path.string(), new_path.string());
  }
  const auto open_tests = std::ranges::count_if(
      tests, [](const PairedSeries& test) { return test.pairs() > 1 && !test.is_same(); });
  for (std::size_t index = 0; index < tests.size(); ++index) {
    judge(comparison.differences[index], tests[index],
          family_risk / static_cast<double>(std::max<std::ptrdiff_t>(open_tests, 1)));
  }
  std::ranges::stable_sort(comparison.differences, {}, [](const Difference& each) {
    return std::tuple(!each.fails(), each.verdict, each.is_same);
  });
  return comparison;
}

}  // namespace talkaround::experiment::compare
