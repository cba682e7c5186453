#include "relay/spare_finder.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

double tune(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : value;
}  // TUNE

// A Rayleigh link with a mean margin of 10 dB fails one time in 10, and one of 20 dB one in 100.
// Links fade apart, so the margins of a listener's sources add up. The sum is its cover.
const double generous_cover_db = tune("GEN", 45);
const double sparing_cover_db = tune("SPA", 20);
// However good its link is, a relay can miss a frame or be switched off.
const double most_cover_db = tune("MOST", 25);
const double least_cover_db = tune("LEAST", 2);
// A node that is no nearer to the talker often lacks the same frames.
const double peer_weight = tune("PEER", 0.5);

// One that sends anyway costs nothing, and one that is kept needs no new list.
const double sending_merit = tune("SEND", 2);
const double kept_merit = tune("KEPT", 1.5);

constexpr double repeat_frames = 2 * confirmation_interval_frames;

bool names(const mac::Spares& spares, NodeId relay) {
  return std::ranges::count(spares.relays, relay) > 0;
}

}  // namespace

std::vector<SpareFinder::Candidate> SpareFinder::candidates(const Situation& situation) const {
  std::vector<Candidate> found;
  for (const auto& [id, neighbour] : situation.around.all()) {
    if (id == situation.route.sender || id == situation.spurt.origin ||
        situation.now >= neighbour.heard_until || situation.now < neighbour.refuses_until) {
      continue;
    }
    // One that has no source but this node could only give its own frames back.
    const auto its_own = overheard_.find(id);
    if (neighbour.via == self_ &&
        (its_own == overheard_.end() || its_own->second.relays[0] == NodeId::none)) {
      continue;
    }
    const double margin_db = std::min(situation.links.mean_margin_db(id), most_cover_db);
    const int further = neighbour.path.hops - situation.route.hops;
    const double cover_db = margin_db * std::pow(peer_weight, std::max(0, further));
    const bool is_sending =
        neighbour.sending_slot || std::ranges::any_of(overheard_, [relay = id](const auto& each) {
          return names(each.second, relay);
        });
    if (margin_db >= least_cover_db) {
      found.push_back(
          {id, cover_db,
           cover_db * (is_sending ? sending_merit : 1) * (names(asked_, id) ? kept_merit : 1)});
    }
  }
  std::ranges::stable_sort(found, std::greater(), &Candidate::merit);
  return found;
}

mac::Spares SpareFinder::choose(const Situation& situation) const {
  const bool is_generous = copying_ == Copying::generous;
  mac::Spares spares{situation.spurt};
  if (!is_generous && !situation.links.is_fading()) {
    return spares;
  }
  double lacking_db = is_generous ? generous_cover_db : sparing_cover_db;
  lacking_db -= std::max(0.0, situation.links.mean_margin_db(situation.spurt.origin));
  if (situation.route.hops > 1) {
    lacking_db -=
        std::clamp(situation.links.mean_margin_db(situation.route.sender), 0.0, most_cover_db);
  }
  // Without fades it needs only a second source, in case the first goes.
  const std::size_t most = situation.links.is_fading() ? spares.relays.size() : 1;
  std::size_t count = 0;
  for (const Candidate& candidate : candidates(situation)) {
    if (lacking_db > 0 && count < most) {
      spares.relays.at(count++) = candidate.id;
      lacking_db -= candidate.cover_db;
    }
  }
  std::ranges::sort(spares.relays, std::greater());
  spares.is_short =
      is_generous && situation.links.is_fading() && lacking_db > tune("SHORT", 10) && count > 0;
  return spares;
}

std::optional<mac::Spares> SpareFinder::review(const Situation& situation) {
  const mac::Spares chosen = choose(situation);
  const bool is_news = chosen.relays != asked_.relays || chosen.is_short != asked_.is_short;
  if (!is_news && (chosen.relays[0] == NodeId::none || situation.now < next_repeat_)) {
    return std::nullopt;
  }
  next_repeat_ = situation.now + frame_.frames(repeat_frames);
  return asked_ = chosen;
}

}  // namespace talkaround::relay
