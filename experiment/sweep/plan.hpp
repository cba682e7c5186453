#pragma once

#include "experiment/lab/casting.hpp"
#include "experiment/sweep/axis.hpp"
#include "experiment/sweep/inputs.hpp"

namespace talkaround::experiment::sweep {

inline constexpr int sweep_format = 1;

/// A grid of settings, each point of which is run with the seeds from 1. Jobs count from 0, through
/// the seeds first.
struct Plan {
  std::filesystem::path scenario_file;
  /// So that an edit of the file cannot change a sweep that is under way.
  std::string scenario_text;
  std::vector<std::string> overrides;
  std::vector<Axis> axes;
  int seeds = 1;
  /// What the paths in `overrides` and `axes` are relative to. Empty for the present one.
  std::filesystem::path working_folder;
  /// Empty unless it runs on that lab's radios.
  std::filesystem::path lab_file;

  bool is_same_grid(const Plan& other) const;

  int point_count() const;
  int job_count() const { return point_count() * seeds; }

  /// One for each axis.
  std::vector<std::string> values_at(int point) const;
  /// Such as "relay.policy=off link.0.margin_db=4". Empty if nothing varies.
  std::string name_of(int point) const;
  settings::Setting settings_of(int job) const;
  Scenario scenario_of(int job) const;
  lab::Casting casting_of(int job) const;

  /// Throws an InputError if it is too large, or varies a key twice.
  void check() const;
};

/// The files of one sweep.
class Folder {
 public:
  /// Starts a sweep there, or takes up the same one. `program` goes into the job lists.
  static Folder claim(const std::filesystem::path& path, const Plan& plan,
                      const std::filesystem::path& program);

  /// One that has been claimed before.
  explicit Folder(const std::filesystem::path& path);

  /// Throws an InputError if the program, or a file that the scenario reads, is not as it was at
  /// the start, since old and new results would be mixed. False if the start was not noted.
  bool check_inputs(const std::filesystem::path& program) const;

  /// Whether some job reads this file.
  bool reads(const std::filesystem::path& file) const;

  const Plan& plan() const { return plan_; }
  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path page() const { return path_ / "sweep.html"; }
  std::filesystem::path result_of(int job) const;

 private:
  void write_job_lists(const std::filesystem::path& program) const;

  std::filesystem::path path_;
  Plan plan_;
  std::optional<Inputs> inputs_;
};

}  // namespace talkaround::experiment::sweep
