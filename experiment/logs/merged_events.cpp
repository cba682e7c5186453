#include "experiment/logs/merged_events.hpp"

#include <deque>
#include <queue>

#include "core/files.hpp"

namespace talkaround::experiment {
namespace {

// Nodes that began or ended together did so within this, and were not off meanwhile.
constexpr double together_s = 0.01;

observe::Event bare_event(double time_s, const std::string& node, std::string_view kind) {
  observe::Event event;
  event.time_s = rounded(time_s, 6);
  event.node = node;
  event.kind = kind;
  return event;
}

/// The emulator's truth, in a run's events.jsonl. No node has logged it.
bool is_from_the_air(const observe::Event& event) {
  return event.kind == "on-air" || event.kind == "antenna-tuned" || event.kind == "moved";
}

/// A stint's events, between those that switch its nodes on and off.
class StintEvents {
 public:
  StintEvents(Logbook& logs, const Stint& stint) : logs_(logs), stint_(stint) {
    if (logs.begin_s(stint) > together_s) {
      switch_radios(logs.begin_s(stint), "power-on");
    }
    if (stint.header.has("name")) {
      ready_
          .emplace_back(
              bare_event(logs.begin_s(stint), logs.node_name(stint.header.text("name")), "tuned"))
          .add("frequency_hz", static_cast<std::int64_t>(stint.header.number("frequency_hz")));
    }
    if (ready_.empty()) {
      read_on();
    }
  }

  const Stint& stint() const { return stint_; }
  bool has_ended() const { return ready_.empty(); }
  const observe::Event& next() const { return ready_.front(); }

  void advance() {
    ready_.pop_front();
    if (ready_.empty() && !is_read_) {
      read_on();
    }
  }

 private:
  void read_on() {
    // Not before its turn, since a log may hold more stints than a process may open files.
    if (!lines_.is_open()) {
      lines_ = open_input(stint_.file);
      lines_.seekg(stint_.begin);
    }
    while (std::optional<observe::Event> event = logs_.next_event(stint_, lines_)) {
      if (event->kind == "granted") {
        talkers_.insert(event->node);
      } else if (event->kind == "ended" || event->kind == "suspended") {
        talkers_.erase(event->node);
      }
      if (!is_from_the_air(*event)) {
        ready_.push_back(std::move(*event));
        return;
      }
    }
    is_read_ = true;
    lines_.close();
    if (const double end_s = logs_.end_s(stint_); end_s < logs_.end_s() - together_s) {
      switch_radios(end_s, "power-off");
      for (const std::string& talker : talkers_) {
        ready_.emplace_back(bare_event(end_s, talker, "ended")).add("by", "power-off");
      }
    }
  }

  void switch_radios(double time_s, std::string_view kind) {
    for (const std::string& radio : stint_.radios) {
      ready_.push_back(bare_event(time_s, logs_.node_name(radio), kind));
    }
  }

  Logbook& logs_;
  const Stint& stint_;
  std::ifstream lines_;
  bool is_read_ = false;
  std::deque<observe::Event> ready_;
  std::set<std::string> talkers_;
};

}  // namespace

void merge_logbook(Logbook& logs,
                   const std::function<void(const Stint&, const observe::Event&)>& on_event) {
  std::map<std::string, const Stint*> first_stints;
  std::deque<StintEvents> streams;
  using Turn = std::pair<double, std::size_t>;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns;
  for (const Stint& stint : logs.stints()) {
    for (const std::string& radio : stint.radios) {
      const Stint*& first = first_stints.emplace(logs.node_name(radio), &stint).first->second;
      first = logs.begin_s(stint) < logs.begin_s(*first) ? &stint : first;
    }
    if (const StintEvents& stream = streams.emplace_back(logs, stint); !stream.has_ended()) {
      turns.emplace(stream.next().time_s, streams.size() - 1);
    }
  }
  for (const auto& [radio, first] : first_stints) {
    if (logs.begin_s(*first) > together_s) {
      on_event(*first, bare_event(0, radio, "power-off"));
    }
  }
  while (!turns.empty()) {
    const std::size_t index = turns.top().second;
    turns.pop();
    StintEvents& stream = streams[index];
    on_event(stream.stint(), stream.next());
    stream.advance();
    if (!stream.has_ended()) {
      turns.emplace(stream.next().time_s, index);
    }
  }
}

}  // namespace talkaround::experiment
