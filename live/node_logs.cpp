#include "live/node_logs.hpp"

#include <unistd.h>

#include "live/printable.hpp"

namespace talkaround::live {
namespace {

// Over a minute of a busy node.
constexpr std::size_t most_waiting_writes = 16'384;

bool is_news(const flowgraphs::NodeEvent& event) {
  return std::holds_alternative<floor::Event>(event) ||
         std::holds_alternative<messaging::MessageEvent>(event) ||
         std::holds_alternative<messaging::AlertState>(event) ||
         std::holds_alternative<floor::PermanentState>(event) ||
         std::holds_alternative<flowgraphs::OrderJudged>(event) ||
         std::holds_alternative<flowgraphs::AirWarning>(event) ||
         std::holds_alternative<flowgraphs::PlainReception>(event) ||
         std::holds_alternative<flowgraphs::ModeChanged>(event);
}

}  // namespace

void LiveLogs::check(const flowgraphs::NodeSettings& node) const {
  if (!floor_capture.empty() && node.role != flowgraphs::Role::control &&
      !floor::is_mcptt(node.floor.protocol)) {
    throw InputError(
        "only a control node has a floor exchange to capture, or a node with the mcptt floor");
  }
  if (!overwrites) {
    refuse_to_overwrite(floor_capture);
  }
  if (!overwrites && !recording.empty()) {
    refuse_to_overwrite(radio::sigmf_file(recording, radio::sigmf_data_suffix));
    refuse_to_overwrite(radio::sigmf_file(recording, radio::sigmf_meta_suffix));
  }
}

NodeLogs::NodeLogs(const LiveLogs& logs, const flowgraphs::NodeSettings& node,
                   observe::EventLines lines, const std::string& header,
                   const NoticeHandler& on_notice)
    : lines_(std::move(lines)) {
  using std::filesystem::path;
  if (!logs.recording.empty()) {
    unrecorded_ = std::make_shared<observe::RecorderInbox>();
    const auto open = [node, inbox = unrecorded_](const path& file) {
      inbox->forget_if_overflowed();
      return std::make_unique<observe::RecordingTrack>(file, node, true);
    };
    recording_.emplace(radio::sigmf_file(logs.recording, radio::sigmf_data_suffix),
                       Resumption::next_file, open, 2, on_notice);
  }
  if (!logs.events.empty()) {
    // A file that goes on after a failure must not look as if the node had started again.
    const auto open = [header, has_begun = false](const path& file) mutable {
      auto log = std::make_unique<LineFile>(file);
      if (!has_begun || log->is_empty()) {
        log->append(header);
      }
      has_begun = true;
      return log;
    };
    events_.emplace(logs.events, Resumption::same_file, open, most_waiting_writes, on_notice);
  }
  if (logs.prints_news) {
    news_.emplace("standard output", most_waiting_writes, on_notice);
    print(header);
  }
  if (!logs.floor_capture.empty()) {
    const auto open = [names = lines_, role = node.role](const path& file) {
      return std::make_unique<observe::FloorCapture>(file, names, role);
    };
    floor_capture_.emplace(logs.floor_capture, Resumption::next_file, open, most_waiting_writes,
                           on_notice);
    floor_capture_->post(&observe::FloorCapture::flush);
  }
}

void NodeLogs::print(const std::string& line) {
  news_->post(writing_to(STDOUT_FILENO, printable(line.substr(0, line.find('\n'))) + '\n',
                         "standard output"));
}

void NodeLogs::handle_radio_change(Instant time, bool is_up) {
  const std::string line =
      lines_.of_action(lines_.seconds_of(time), is_up ? "radio-up" : "radio-down").line();
  if (news_) {
    print(line);
  }
  if (events_) {
    unwritten_lines_ += line;
  }
}

void NodeLogs::note(const observe::Event& event) {
  if (events_) {
    unwritten_lines_ += event.line();
  }
}

std::vector<std::string> NodeLogs::warnings() const {
  const auto of = [](const auto& output) { return output ? output->warning() : ""; };
  return {of(events_), of(news_), of(floor_capture_), of(recording_)};
}

void NodeLogs::handle_event(Instant time, const flowgraphs::NodeEvent& event) {
  if (news_ && is_news(event)) {
    print(lines_.of(time, event).line());
  }
  if (events_) {
    unwritten_lines_ += lines_.of(time, event).line();
  }
  if (floor_capture_) {
    floor_capture_->post([time, event](observe::FloorCapture& capture) {
      capture.handle_event(time, event);
      capture.flush();
    });
  }
}

void NodeLogs::service() {
  if (!unwritten_lines_.empty()) {
    events_->post(
        [lines = std::exchange(unwritten_lines_, "")](LineFile& log) { log.append(lines); });
  }
  if (events_) {
    events_->service();
  }
  if (news_) {
    news_->service();
  }
  if (floor_capture_) {
    floor_capture_->service();
  }
  if (recording_) {
    if (recording_->is_idle()) {
      recording_->post(std::bind_front(&observe::RecorderInbox::empty_into, unrecorded_));
    }
    recording_->service();
  }
}

void NodeLogs::finish() {
  service();
  if (recording_) {
    recording_->post([inbox = unrecorded_](observe::RecordingTrack& track) {
      inbox->empty_into(track);
      track.flush();
    });
    recording_->finish(unrecorded_->dropped());
  }
  if (events_) {
    events_->finish();
  }
  if (news_) {
    news_->finish();
  }
  if (floor_capture_) {
    floor_capture_->finish();
  }
}

}  // namespace talkaround::live
