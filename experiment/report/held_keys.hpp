#pragma once

#include <map>
#include <optional>

#include "experiment/report/history.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

/// Which withdrawal each node holds of each group, and so which nodes cannot hear each other
/// however good their link is.
class HeldKeys {
 public:
  /// Takes any line, in order.
  void add(const observe::Event& event);

  /// Whom this node has withdrawn by now, or heard to be.
  const std::vector<std::string>& withdrawn_at(const std::string& node, const std::string& group,
                                               double time_s) const {
    return held_at(node, group, time_s).withdrawn;
  }

  /// For a person. Nothing if the two share a key.
  std::optional<std::string> why_apart(const std::string& sender, const std::string& listener,
                                       const std::string& group, double time_s) const;

 private:
  struct Held {
    /// Empty for the group's first key.
    std::string fingerprint;
    std::vector<std::string> withdrawn;
    bool is_spreading = false;
  };

  const Held& held_at(const std::string& node, const std::string& group, double time_s) const;

  /// By node and group.
  std::map<std::pair<std::string, std::string>, History<Held>> held_;
};

}  // namespace talkaround::experiment
