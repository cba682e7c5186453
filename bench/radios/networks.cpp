#include "bench/radios/networks.hpp"

namespace talkaround::bench::radios {

double Field::direct_percent(const LinkCurve& peer) const {
  return percent_through(peer, std::nullopt);
}

double Field::repeated_percent(const LinkCurve& peer) const {
  double best = 0;
  for (int node = 0; node < field_nodes; ++node) {
    best = std::max(best, percent_through(peer, node));
  }
  return best;
}

Field::Outcome Field::run(const Contender& ours, const std::vector<std::string>& settings,
                          double least_heard_percent) const {
  FieldMargins margins_db = network_.margins_db;
  for (auto& [ends, margin_db] : margins_db) {
    margin_db = ours.margin_db(loss_db(ends.first, ends.second));
  }
  Script script = field_links(margins_db);
  script.events = network_.script.events;
  std::vector<std::string> overrides = ours.overrides();
  overrides.emplace_back("engine=bursts");
  overrides.insert(overrides.end(), settings.begin(), settings.end());
  Outcome result;
  for (const auto& spurt : script.run(seed_, network_.duration_s, overrides).spurts) {
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      if (spurt.heard_percent(listener) >= least_heard_percent) {
        result.mouth_to_ear_ms.push_back(listener.mouth_to_ear_ms.value());
      }
    }
  }
  result.percent = percent_of(result.mouth_to_ear_ms.size());
  return result;
}

double Field::loss_db(int one, int other) const {
  return edge_db_ - network_.margins_db.at(std::minmax(one, other));
}

double Field::percent_through(const LinkCurve& peer, std::optional<int> repeater) const {
  std::size_t usable = 0;
  for (const auto& [talker, at_s] : network_.turns) {
    for (int listener = 0; listener < field_nodes; ++listener) {
      if (listener == talker) {
        continue;
      }
      double score = peer.score.at(loss_db(talker, listener));
      if (repeater && repeater != talker && repeater != listener) {
        score = std::max(
            score, peer.repeated_score(loss_db(talker, *repeater), loss_db(*repeater, listener)));
      }
      usable += score >= peer.usable_score ? 1 : 0;
    }
  }
  return percent_of(usable);
}

double Field::percent_of(std::size_t pairs) const {
  return 100 * static_cast<double>(pairs) /
         static_cast<double>(network_.turns.size() * (field_nodes - 1));
}

}  // namespace talkaround::bench::radios
