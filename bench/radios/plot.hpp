#pragma once

#include <string>
#include <vector>

#include "bench/radios/curve.hpp"

namespace talkaround::bench::radios {

struct Line {
  std::string colour;
  Curve curve;
  /// A dot marks where it falls to this.
  double marked;
  bool is_dashed = false;
};

struct Panel {
  std::string title;
  std::string caption;
  std::string x_label;
  double least_db;
  double most_db;
  double highest_value;
  std::vector<Line> lines;
  /// Names and their colours.
  std::vector<std::pair<std::string, std::string>> legend;
};

/// Two to a row.
std::string panels_svg(const std::vector<Panel>& panels);

}  // namespace talkaround::bench::radios
