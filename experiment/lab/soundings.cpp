#include "experiment/lab/soundings.hpp"

#include "core/median.hpp"
#include "experiment/logs/alignment.hpp"

namespace talkaround::experiment::lab {

Soundings::Soundings(Troupe& troupe) : troupe_(troupe), clocks_(troupe.size()) {}

void Soundings::note(std::size_t node, std::size_t sender, int number, double start_s) {
  clocks_[node].sightings.push_back({number * troupe_.size() + sender, node, start_s});
}

std::map<Hop, Reading> Soundings::measure(const std::set<std::size_t>& senders, int bursts) {
  for (const std::size_t sender : senders) {
    troupe_.tell(sender, {{"do", "sound"}, {"bursts", bursts}});
    const nlohmann::json answer = troupe_.answer_of(sender, "sounded");
    for (const nlohmann::json& burst : answer.at("starts")) {
      note(sender, sender, burst.at(0), burst.at(1));
    }
  }
  for (std::size_t node = 0; node < troupe_.size(); ++node) {
    troupe_.tell(node, {{"do", "listen"}});
  }
  std::map<Hop, std::vector<std::pair<double, bool>>> margins;
  std::map<Hop, std::vector<double>> levels_dbfs;
  mishaps_ = 0;
  for (std::size_t node = 0; node < troupe_.size(); ++node) {
    const nlohmann::json answer = troupe_.answer_of(node, "heard");
    mishaps_ += answer.at("mishaps").get<int>();
    for (const nlohmann::json& burst : answer.at("bursts")) {
      note(node, burst.at(0), burst.at(1), burst.at(2));
      margins[{burst.at(0), node}].emplace_back(burst.at(3), burst.at(4));
      levels_dbfs[{burst.at(0), node}].push_back(burst.at(5));
    }
  }
  std::map<Hop, Reading> readings;
  for (const auto& [hop, each] : margins) {
    const auto [margin_db, is_bound] = median(each);
    readings[hop] = {static_cast<int>(each.size()), margin_db, is_bound, median(levels_dbfs[hop])};
  }
  return readings;
}

std::vector<double> Soundings::moment_after(double ahead_s) {
  for (std::size_t node = 0; node < clocks_.size(); ++node) {
    Stint& clock = clocks_[node];
    clock.file = std::to_string(node);
    clock.first_s = clock.last_s = troupe_.now_s(node);
    // For a node that shares no burst: all gave their times just now.
    clock.wall_offset_s = -clock.first_s;
  }
  const std::vector<ClockFit> fits = align_clocks(clocks_);
  std::vector<double> common_s(clocks_.size());
  for (std::size_t node = 0; node < clocks_.size(); ++node) {
    common_s[node] = fits[node].common_s(troupe_.now_s(node));
  }
  const double moment_s = std::ranges::max(common_s) + ahead_s;
  std::vector<double> readings_s(clocks_.size());
  for (std::size_t node = 0; node < clocks_.size(); ++node) {
    readings_s[node] = troupe_.now_s(node) + moment_s - common_s[node];
  }
  return readings_s;
}

}  // namespace talkaround::experiment::lab
