#include "experiment/lab/lab_links.hpp"

#include "air/links.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr double no_link_db = -std::numeric_limits<double>::infinity();
// An attenuator follows a moving node in steps of this time and at least this loss.
constexpr double movement_step_s = 0.5;
constexpr double least_change_db = 0.5;
// Below this some bursts are lost, and those that are left read too high.
constexpr double measurable_db = 3;
// Below this none is heard, so one such margin is as good as another.
constexpr double inaudible_db = -6;
constexpr double tolerated_db = 1;

/// Every hop at time 0, and then the changes in order.
std::deque<LinkState> wanted_margins(const Scenario& scenario) {
  const air::Links links(scenario.world);
  const bool has_movement = std::ranges::any_of(scenario.world.sites, air::has_way);
  const std::size_t nodes = scenario.nodes.size();
  std::deque<LinkState> wanted;
  std::map<Hop, double> last_db;
  double time_s = 0;
  while (time_s < scenario.duration_s) {
    for (std::size_t index = 0; index < nodes * nodes; ++index) {
      const Hop hop{index / nodes, index % nodes};
      const double margin_db = links.margin_db(hop.first, hop.second, time_s);
      if (hop.first != hop.second &&
          (time_s == 0 || std::abs(margin_db - last_db[hop]) >= least_change_db)) {
        wanted.push_back({hop, time_s, last_db[hop] = margin_db});
      }
    }
    time_s = std::min(links.next_change_s(time_s),
                      has_movement ? time_s + movement_step_s : scenario.duration_s);
  }
  return wanted;
}

bool is_measurable(const Reading& reading) {
  return reading.margin_db >= measurable_db && !reading.is_bound;
}

std::string margin_words(double margin_db) {
  return std::isfinite(margin_db) ? fmt::format("{:.1f} dB", margin_db) : "no link";
}

}  // namespace

LabLinks::LabLinks(const Casting& casting, Troupe& troupe, Soundings& soundings)
    : casting_(casting), changes_(wanted_margins(casting.scenario)) {
  std::set<Hop> used;
  for (const LinkState& state : changes_) {
    if (state.wanted_db > inaudible_db) {
      used.insert(state.hop);
    }
  }
  for (; !changes_.empty() && changes_.front().from_s == 0; changes_.pop_front()) {
    states_.push_back(changes_.front());
  }
  std::set<std::size_t> nodes;
  for (std::size_t node = 0; node < troupe.size(); ++node) {
    nodes.insert(node);
  }
  if (casting.lab.attenuator.empty()) {
    changes_.clear();
  } else {
    cables_.emplace(casting, troupe, soundings, used);
  }
  const std::map<Hop, Reading> readings =
      cables_ ? set_first_margins(soundings, nodes) : soundings.measure(nodes);
  for (LinkState& state : states_) {
    const double expected_db = cables_ ? cables_->margin_db(state.hop) : no_link_db;
    const auto found = readings.find(state.hop);
    const Reading heard = found == readings.end() ? Reading{0, no_link_db} : found->second;
    state.loss_db = cables_ ? std::optional(cables_->loss_db(state.hop)) : std::nullopt;
    state.is_measured =
        !std::isfinite(expected_db) || std::max(expected_db, heard.margin_db) >= measurable_db;
    state.margin_db = state.is_measured ? heard.margin_db : expected_db;
    state.is_bound = heard.is_bound;
  }
}

// An attenuator's steps are not exact, so the first result corrects the second.
std::map<Hop, Reading> LabLinks::set_first_margins(Soundings& soundings,
                                                   const std::set<std::size_t>& nodes) {
  const auto set_and_measure = [&] {
    for (const LinkState& state : states_) {
      cables_->set_margin(state.hop, state.wanted_db);
    }
    cables_->settle();
    return soundings.measure(nodes);
  };
  std::map<Hop, Reading> readings = set_and_measure();
  bool is_corrected = false;
  for (const auto& [hop, reading] : readings) {
    const double expected_db = cables_->margin_db(hop);
    if (std::isfinite(expected_db) && is_measurable(reading) &&
        std::abs(reading.margin_db - expected_db) > least_change_db) {
      cables_->correct(hop, reading);
      is_corrected = true;
    }
  }
  return is_corrected ? set_and_measure() : readings;
}

void LabLinks::follow_script(double time_s) {
  time_s_ = time_s;
  if (!cables_ || !cables_->service()) {
    return;
  }
  // An attenuator that has fallen behind goes straight to the newest margins.
  std::map<Hop, LinkState> due;
  for (; !changes_.empty() && changes_.front().from_s <= time_s; changes_.pop_front()) {
    due[changes_.front().hop] = changes_.front();
  }
  for (const auto& [hop, change] : due) {
    cables_->set_margin(hop, change.wanted_db, [this, hop = hop, wanted_db = change.wanted_db] {
      states_.push_back(
          {hop, rounded(time_s_, 3), wanted_db, cables_->loss_db(hop), cables_->margin_db(hop)});
    });
  }
}

std::vector<std::string> LabLinks::warnings() const {
  std::vector<std::string> lines;
  std::set<Hop> named;
  const std::vector<std::string>& names = casting_.scenario.names;
  for (const LinkState& state : states_) {
    const double excess_db =
        std::max(state.margin_db, inaudible_db) - std::max(state.wanted_db, inaudible_db);
    if (cables_ && (excess_db > tolerated_db || (excess_db < -tolerated_db && !state.is_bound)) &&
        named.insert(state.hop).second) {
      lines.push_back(fmt::format(
          "from {:g} s, {} to {} has {} with the attenuator at {:g} dB, where the scenario has {}",
          state.from_s, names[state.hop.first], names[state.hop.second],
          margin_words(state.margin_db), *state.loss_db, margin_words(state.wanted_db)));
    }
  }
  return lines;
}

}  // namespace talkaround::experiment::lab
