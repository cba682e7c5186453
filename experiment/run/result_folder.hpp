#pragma once

#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

/// The files that one run leaves.
class ResultFolder {
 public:
  /// Refuses a folder that holds a result, unless `overwrites`.
  static ResultFolder claim(const std::filesystem::path& folder, const Scenario& scenario,
                            bool overwrites);

  /// The first free one of runs/NAME-1, runs/NAME-2 and so on.
  static ResultFolder claim_fresh(const Scenario& scenario);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path audio_of(const std::string& node) const;
  std::filesystem::path survey_of(const std::string& node) const;
  /// Without its suffixes.
  std::filesystem::path recording_of(const std::string& node) const {
    return path_ / "recordings" / node;
  }
  std::filesystem::path report() const { return path_ / "report.json"; }
  std::filesystem::path events() const { return path_ / "events.jsonl"; }
  std::filesystem::path air_capture() const { return path_ / "air.pcapng"; }
  std::filesystem::path page() const { return path_ / "report.html"; }
  std::filesystem::path floor_capture() const { return path_ / "floor.pcap"; }
  std::filesystem::path mcptt_capture() const { return path_ / "mcptt.pcap"; }
  /// These two are only for a run on a lab. They may be the input of a later command, so `claim`
  /// leaves them alone.
  std::filesystem::path log_of(const std::string& node) const {
    return path_ / "logs" / (node + ".jsonl");
  }
  std::filesystem::path twin() const { return path_ / "twin.toml"; }

  /// Each node logs alone, and the logs are merged at the end.
  std::filesystem::path event_part_of(const std::string& node) const;
  std::filesystem::path air_event_part() const { return path_ / "air-events.part"; }
  /// Once events.jsonl is safe.
  void remove_event_parts(const std::vector<std::string>& nodes) const;

 private:
  explicit ResultFolder(std::filesystem::path folder) : path_(std::move(folder)) {}

  std::vector<std::filesystem::path> files_of(const Scenario& scenario,
                                              const std::vector<std::string>& nodes) const;
  void remove_earlier_result(const Scenario& scenario) const;

  std::filesystem::path path_;
};

}  // namespace talkaround::experiment
