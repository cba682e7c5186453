#pragma once

#include "core/files.hpp"
#include "experiment/report/chronicle.hpp"
#include "experiment/report/report_builder.hpp"
#include "experiment/run/result_folder.hpp"
#include "observe/wireshark/air_capture.hpp"
#include "observe/wireshark/mcptt_capture.hpp"

namespace talkaround::experiment {

/// Takes events into events.jsonl, the captures and the report, wherever the nodes ran.
class Minutes {
 public:
  Minutes(const Scenario& scenario, std::string_view source, const ResultFolder& folder);

  /// In order of time. `line` is the event's text, or empty.
  void add(const Event& event, std::string_view line);

  Report finish(double end_s);

 private:
  const Scenario& scenario_;
  std::string_view source_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  OutputFile lines_;
  observe::AirCapture capture_;
  observe::McpttCapture mcptt_capture_;
  ReportBuilder builder_;
  Chronicle chronicle_;
};

/// One sentence on what the figures of this source are worth, with no full stop.
std::string provenance_of(std::string_view source);

}  // namespace talkaround::experiment
