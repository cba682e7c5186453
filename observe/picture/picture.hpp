#pragma once

#include <deque>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "core/geo.hpp"
#include "observe/picture/slot_use.hpp"

namespace talkaround::observe {

/// What the console draws, gathered from the lines of events.jsonl. It keeps one
/// window of time in a fixed number of steps.
class Picture {
 public:
  Picture(const flowgraphs::Profile& profile, double window_s)
      : slots_(profile, window_s), window_s_(window_s) {}

  struct Node {
    std::string group;
    bool is_control = false;
    /// Whether it is only known from what others hear.
    bool is_remote = true;
    bool is_on = true;
    std::optional<Position> position;
    /// For each talker, from whom it last had the speech.
    std::map<std::string, std::string> sources;
  };

  /// Added if it is new.
  Node& node(const std::string& name);

  void add(const nlohmann::json& event);
  void pass_time(double until_s);
  nlohmann::json json() const;
  double time_s() const { return time_s_; }

 private:
  struct Step {
    double sum_db = 0;
    int count = 0;
    bool is_bound = false;
  };

  struct Turn {
    std::string node;
    double pressed_s;
    std::optional<double> granted_s;
    std::optional<double> ended_s;
    std::string outcome;
  };

  void add_heard(const std::string& listener, const nlohmann::json& event);
  void add_remote_speech(const std::string& origin, double time_s);
  void add_to_timeline(const std::string& name, const std::string& kind,
                       const nlohmann::json& event);
  void forget_old();
  nlohmann::json links_json() const;

  SlotUse slots_;
  double window_s_;
  double time_s_ = 0;
  std::vector<std::string> names_;
  std::map<std::string, Node> nodes_;
  std::string talker_;
  /// By the sender and the listener.
  std::map<std::pair<std::string, std::string>, std::map<int, Step>> margins_;
  std::deque<Turn> turns_;
};

}  // namespace talkaround::observe
