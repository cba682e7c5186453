#pragma once

#include <map>
#include <string>

#include "flowgraphs/burst_path.hpp"

namespace talkaround::experiment {

/// Keeps chosen messages off the air.
class Dropper {
 public:
  using DropHandler = std::function<void(const flowgraphs::OutgoingBurst&)>;

  explicit Dropper(DropHandler on_drop) : on_drop_(std::move(on_drop)) {}

  void drop(const std::string& message, int count) { to_drop_[message] += count; }

  /// The same path, with this in its way.
  flowgraphs::PathMaker before(flowgraphs::PathMaker make_path);

 private:
  class Path;

  std::map<std::string, int, std::less<>> to_drop_;
  DropHandler on_drop_;
};

}  // namespace talkaround::experiment
