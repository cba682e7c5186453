#pragma once

#include <map>
#include <string>

#include "flowgraphs/burst_path.hpp"

namespace talkaround::experiment {

/// Keeps chosen messages off the air. A sealed burst does not show what it carries, so each is held
/// back until the node has logged what it was.
class Dropper {
 public:
  void drop(const std::string& message, int count) { to_drop_[message] += count; }

  /// The same path, with this in its way.
  flowgraphs::PathMaker before(flowgraphs::PathMaker make_path);

  /// Whether the burst that was just transmitted has been dropped.
  bool settle_burst(std::string_view message);

 private:
  class Path;

  std::map<std::string, int, std::less<>> to_drop_;
  flowgraphs::BurstPath* onward_ = nullptr;
  flowgraphs::OutgoingBurst held_;
};

}  // namespace talkaround::experiment
