#pragma once

#include "core/names.hpp"
#include "experiment/compare/results_reader.hpp"

namespace talkaround::experiment::compare {

enum class Verdict { worse, better, unclear };

inline constexpr std::array<Named<Verdict>, 3> verdict_names{
    {{"worse", Verdict::worse}, {"better", Verdict::better}, {"unclear", Verdict::unclear}}};

/// One figure at one point, new less old.
struct Difference {
  const Metric* metric;
  std::vector<std::pair<std::string, std::string>> point;
  int pairs;
  double old_mean;
  double difference;
  /// No pair differs.
  bool is_same;
  std::optional<double> half_width;
  Verdict verdict = Verdict::unclear;
  /// That an unclear case would need.
  std::optional<int> more_pairs;
  double allowed = 0;

  bool fails() const { return verdict == Verdict::worse && std::abs(difference) > allowed; }
};

struct Comparison {
  std::filesystem::path old_path;
  std::filesystem::path new_path;
  bool is_of_sweeps;
  std::string provenance;
  /// Those that fail come first, and those that are the same last.
  std::vector<Difference> differences;
  /// Sentences on the settings that differ, and on what was left out.
  std::vector<std::string> notes;

  bool fails() const { return std::ranges::any_of(differences, &Difference::fails); }
};

/// Each allowance is a FIGURE=AMOUNT. Throws an InputError that names what cannot be compared.
Comparison compare_results(const std::filesystem::path& old_path,
                           const std::filesystem::path& new_path,
                           const std::vector<std::string>& allowances);

}  // namespace talkaround::experiment::compare
