#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/line_file.hpp"
#include "experiment/run/result_folder.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::experiment::lab {

/// Writes each node's log and audio as they come, so that a host that dies loses none of them.
class Transcript {
 public:
  Transcript(const Scenario& scenario, std::string_view source, const ResultFolder& folder);

  void add(std::size_t node, const nlohmann::json& message);
  /// Of the nodes that have begun.
  std::vector<std::filesystem::path> logs() const;
  void end_audio_at(double end_s);

 private:
  const Scenario& scenario_;
  const ResultFolder& folder_;
  /// One for all, since the hosts' own may be anything.
  std::chrono::system_clock::time_point began_ = std::chrono::system_clock::now();
  std::map<std::size_t, LineFile> logs_;
  std::vector<std::unique_ptr<voice::WavTrack>> speakers_;
};

}  // namespace talkaround::experiment::lab
