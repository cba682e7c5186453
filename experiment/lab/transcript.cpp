#include "experiment/lab/transcript.hpp"

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/hex.hpp"
#include "experiment/report/minutes.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment::lab {

Transcript::Transcript(const Scenario& scenario, std::string_view source,
                       const ResultFolder& folder)
    : scenario_(scenario), folder_(folder) {
  for (const std::string& node : scenario.names) {
    make_folder(folder.log_of(node).parent_path());
    std::filesystem::remove(folder.log_of(node));
    if (scenario.codes_speech()) {
      speakers_.push_back(std::make_unique<voice::WavTrack>(
          folder.audio_of(node), scenario.profile->codec.rate_hz, provenance_of(source)));
    }
  }
}

void Transcript::add(std::size_t node, const nlohmann::json& message) {
  const std::string& name = scenario_.names[node];
  if (const nlohmann::json& kind = message.at("say"); kind == "line") {
    const auto [log, is_new] = logs_.try_emplace(node, folder_.log_of(name));
    log->second.append(message.at("line").get<std::string>());
    if (is_new) {
      log->second.append(observe::wall_clock_event(0, name, began_).line());
    }
  } else if (kind == "audio" && !speakers_.empty()) {
    speakers_[node]->write(message.at("due_s"), message.at("pcm").get<voice::Pcm>());
  } else if (kind == "floor-capture") {
    const Bytes bytes = from_hex(message.at("hex").get<std::string>()).value();
    replace_file(folder_.floor_capture(), std::string(bytes.begin(), bytes.end()));
  }
}

std::vector<std::filesystem::path> Transcript::logs() const {
  std::vector<std::filesystem::path> files;
  files.reserve(logs_.size());
  for (const auto& [node, log] : logs_) {
    files.push_back(log.path());
  }
  return files;
}

void Transcript::end_audio_at(double end_s) {
  for (const std::unique_ptr<voice::WavTrack>& speaker : speakers_) {
    speaker->end_at(end_s);
  }
  speakers_.clear();
}

}  // namespace talkaround::experiment::lab
