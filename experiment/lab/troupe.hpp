#pragma once

#include <deque>
#include <nlohmann/json.hpp>
#include <stop_token>

#include "core/notices.hpp"
#include "experiment/lab/casting.hpp"
#include "experiment/lab/child.hpp"

namespace talkaround::experiment::lab {

/// The user has asked for a stop.
class Interrupted : public RunError {
 public:
  Interrupted() : RunError("interrupted before the run began") {}
};

/// The processes of a lab's nodes, here and on other hosts, as the conductor sees them. Each stops
/// by itself unless `await` is called all the time.
class Troupe {
 public:
  using Listener = std::function<void(std::size_t node, const nlohmann::json& message)>;

  /// Returns when every radio streams. None has transmitted by then.
  Troupe(const Casting& casting, std::stop_token stop, NoticeHandler on_notice);
  Troupe(const Troupe&) = delete;
  Troupe& operator=(const Troupe&) = delete;
  ~Troupe();

  std::size_t size() const { return members_.size(); }
  void tell(std::size_t node, const nlohmann::json& order);

  /// Throws a RunError that names a node that has failed or fallen silent, or Interrupted.
  void await(const std::function<bool()>& holds, const Listener& listener = {});

  /// The node's next message of that kind.
  nlohmann::json answer_of(std::size_t node, std::string_view kind);

  /// By its radio's clock, as it last said.
  double now_s(std::size_t node) const { return members_[node].now_s; }
  bool is_done() const;

  /// Stops every node, and takes their last words.
  void dismiss(const Listener& listener);

 private:
  using Clock = std::chrono::steady_clock;

  struct Member {
    std::string name;
    std::unique_ptr<Child> process;
    Clock::time_point heard_at = Clock::now();
    bool has_spoken = false;
    bool is_done = false;
    std::optional<std::string> failure;
    std::string last_complaint;
    double now_s = 0;
    /// What no listener has taken.
    std::deque<nlohmann::json> answers;
  };

  void service(const Listener& listener);
  void listen_to(std::size_t node, const Listener& listener);
  void handle_message(std::size_t node, const nlohmann::json& message, const Listener& listener);
  void complain(Member& member, const std::string& text);

  Duration patience_;
  std::stop_token stop_;
  NoticeHandler on_notice_;
  std::vector<Member> members_;
  Clock::time_point next_beat_{};
};

}  // namespace talkaround::experiment::lab
