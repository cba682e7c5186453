#pragma once

#include "messaging/events.hpp"

namespace talkaround::live {

/// The newest position of each radio, which ages by whichever clock its holder has.
class KeptPositions {
 public:
  void keep(const messaging::PositionReport& report, double now_s) {
    kept_[{report.group, report.radio}] = {report, now_s};
  }

  std::vector<messaging::PositionReport> at(double now_s) const {
    std::vector<messaging::PositionReport> reports;
    for (const auto& [key, kept] : kept_) {
      reports.emplace_back(kept.first).age_s += now_s - kept.second;
    }
    return reports;
  }

 private:
  std::map<std::pair<int, NodeId>, std::pair<messaging::PositionReport, double>> kept_;
};

}  // namespace talkaround::live
