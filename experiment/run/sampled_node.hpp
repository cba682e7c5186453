#pragma once

#include "core/files.hpp"
#include "experiment/run/cords.hpp"
#include "experiment/run/operator.hpp"
#include "observe/recordings/recorder.hpp"

namespace talkaround::experiment {

/// One node of a scenario on a radio. It logs to a file of its own.
class SampledNode {
 public:
  SampledNode(const Scenario& scenario, std::size_t index, radio::Radio& radio,
              const ResultFolder& folder, live::Tap* tap, Cords& cords);

  /// Works until the radio has no more samples.
  void run();
  void finish();

 private:
  std::size_t index_;
  bool is_plain_;
  radio::Radio& radio_;
  Cords& cords_;
  OutputFile log_;
  std::unique_ptr<observe::Recorder> recorder_;
  Operator user_;
  std::optional<SampleIndex> next_sample_;
  double next_flush_s_ = 0;
};

}  // namespace talkaround::experiment
