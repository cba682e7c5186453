#include "experiment/lab/cables.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr double search_step_db = 20;
// Between these, a margin is measured well, and the second leaves no room for another step.
constexpr double clear_margin_db = 6;
constexpr double ample_margin_db = 26;

Hop reversed(Hop hop) { return {hop.second, hop.first}; }

}  // namespace

Cables::Cables(const Casting& casting, Troupe& troupe, Soundings& soundings,
               const std::set<Hop>& hops)
    : troupe_(troupe), attenuator_(casting), max_loss_db_(casting.lab.max_loss_db) {
  for (std::size_t from = 0; from < troupe.size(); ++from) {
    for (std::size_t to = 0; to < troupe.size(); ++to) {
      if (from != to) {
        attenuator_.set({from, to}, max_loss_db_);
      }
    }
  }
  // Both directions have one loss meanwhile, since they may well share an attenuator.
  std::set<Hop> sought = hops;
  std::ranges::transform(hops, std::inserter(sought, sought.end()), reversed);
  for (int step = 0; !sought.empty(); ++step) {
    std::set<std::size_t> senders;
    for (const Hop& hop : sought) {
      attenuator_.set(hop, std::max(0.0, max_loss_db_ - step * search_step_db));
      senders.insert(hop.first);
    }
    settle();
    const std::map<Hop, Reading> readings = soundings.measure(senders);
    std::erase_if(sought, [&](const Hop& hop) { return learn(hop, readings); });
  }
  for (const auto& [from, to] : hops) {
    if (!open_db_.contains({from, to})) {
      throw RunError(
          "{} does not hear {} with the attenuator at {:g} dB; check the cables and the gains",
          casting.scenario.names[to], casting.scenario.names[from], loss_db({from, to}));
    }
  }
}

bool Cables::learn(Hop hop, const std::map<Hop, Reading>& readings) {
  if (const auto found = readings.find(hop);
      found != readings.end() && !(found->second.is_bound && open_db_.contains(hop))) {
    correct(hop, found->second);
  }
  const auto heard_db = [&](Hop each) {
    return readings.contains(each) ? readings.at(each).margin_db : -search_step_db;
  };
  const auto [weaker_db, stronger_db] = std::minmax({heard_db(hop), heard_db(reversed(hop))});
  return loss_db(hop) == 0 || weaker_db >= clear_margin_db || stronger_db >= ample_margin_db;
}

void Cables::set_margin(Hop hop, double margin_db, std::function<void()> on_set) {
  const auto open = open_db_.find(hop);
  attenuator_.set(hop,
                  open == open_db_.end()
                      ? max_loss_db_
                      : rounded(std::clamp(open->second - margin_db, 0.0, max_loss_db_), 1),
                  std::move(on_set));
}

void Cables::settle() {
  troupe_.await([this] { return service(); });
}

double Cables::margin_db(Hop hop) const {
  const auto open = open_db_.find(hop);
  return open == open_db_.end() ? -std::numeric_limits<double>::infinity()
                                : rounded(open->second - loss_db(hop), 1);
}

}  // namespace talkaround::experiment::lab
