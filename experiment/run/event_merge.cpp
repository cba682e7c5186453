#include "experiment/run/event_merge.hpp"

#include <future>
#include <queue>

#include "core/files.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::size_t batch_events = 512;

using Batch = std::vector<std::pair<std::string, observe::Event>>;

class MergedFiles {
 public:
  explicit MergedFiles(std::span<const std::filesystem::path> files) {
    for (const std::filesystem::path& file : files) {
      files_.push_back(open_input(file));
      advance(files_.size() - 1);
    }
  }

  /// The batch is empty once the files have ended.
  void refill(Batch& batch) {
    batch.clear();
    while (!heads_.empty() && batch.size() < batch_events) {
      const auto [time_s, file, line] = heads_.top();
      heads_.pop();
      batch.emplace_back(line + '\n', parser_.parse(line));
      advance(file);
    }
  }

 private:
  using Head = std::tuple<double, std::size_t, std::string>;

  void advance(std::size_t file) {
    // A line without its end was cut short when its node was killed.
    if (std::string line; std::getline(files_[file], line) && !files_[file].eof()) {
      const double time_s = std::stod(line.substr(line.find(':') + 1, 24));
      heads_.emplace(time_s, file, std::move(line));
    }
  }

  observe::EventParser parser_;
  std::vector<std::ifstream> files_;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads_;
};

}  // namespace

void merge_event_files(std::span<const std::filesystem::path> files,
                       const RunEventHandler& on_event) {
  MergedFiles merged(files);
  Batch parsed;
  Batch next;
  do {
    // Parsing takes as long as all the rest, so it goes on meanwhile.
    auto parsing = std::async(std::launch::async, [&] { merged.refill(next); });
    for (const auto& [line, event] : parsed) {
      on_event(event, line);
    }
    parsing.get();
    parsed.swap(next);
  } while (!parsed.empty());
}

}  // namespace talkaround::experiment
