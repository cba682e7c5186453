#pragma once

#include <limits>
#include <string>
#include <vector>

#include "experiment/report/report.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::bench {

/// A failure counts as an infinite time.
inline constexpr double never = std::numeric_limits<double>::infinity();

/// Writes scenarios for nodes n0, n1 and so on.
struct Script {
  std::vector<std::string> nodes;
  std::vector<std::string> links;
  std::vector<std::string> events;

  explicit Script(int count);
  static Script chain(int hops);

  void link(int a, int b, double margin_db);
  void talk(int node, double at_s, double for_s);
  void event(int node, double at_s, std::string_view action);

  std::string toml(double duration_s) const;
  experiment::Scenario scenario(int seed, double duration_s,
                                const std::vector<std::string>& overrides) const;
  experiment::Report run(int seed, double duration_s,
                         const std::vector<std::string>& overrides) const;
};

/// Named samples, and their percentiles.
class Figures {
 public:
  void add(const std::string& name, double value);
  void print(int seeds);

 private:
  std::vector<std::pair<std::string, std::vector<double>>> samples_;
};

}  // namespace talkaround::bench
