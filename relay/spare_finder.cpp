#include "relay/spare_finder.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

// A Rayleigh link with a mean margin of 10 dB fails one time in 10, and one of 20 dB one in 100.
// Links fade apart, so the margins of a listener's sources add up. The sum is its cover.
constexpr double generous_cover_db = 45;
constexpr double sparing_cover_db = 11.5;
constexpr double lone_cover_db = 22;
// However good its link is, a relay can miss a frame or be switched off.
constexpr double most_cover_db = 25;
// A steady link with this much margin loses nothing, and a fading one with less adds little.
constexpr double least_cover_db = 2.5;

constexpr double repeat_frames = 2 * confirmation_interval_frames;

bool names(const mac::Spares& spares, NodeId relay) {
  return std::ranges::count(spares.relays, relay) > 0;
}

double cover_db(const LinkGauge& links, NodeId source) {
  const double margin_db = links.mean_margin_db(source);
  return margin_db < least_cover_db ? 0 : margin_db;
}

}  // namespace

bool SpareFinder::is_sending(NodeId id, const Neighbour& neighbour) const {
  return neighbour.sending_slot ||
         std::ranges::any_of(overheard_, [id](const auto& each) { return names(each.second, id); });
}

SpareFinder::Reliance SpareFinder::reliance_of(NodeId id, const Neighbour& neighbour,
                                               const Path& route) const {
  if (neighbour.via != self_ && neighbour.via != route.sender) {
    return neighbour.path.hops <= route.hops ? Reliance::none : Reliance::possible;
  }
  const auto its_own = overheard_.find(id);
  const bool has_other_source =
      its_own != overheard_.end() && std::ranges::any_of(its_own->second.relays, [&](NodeId spare) {
        return spare != NodeId::none && spare != self_ && spare != route.sender;
      });
  if (has_other_source) {
    return Reliance::possible;
  }
  return neighbour.via == self_ ? Reliance::on_self : Reliance::on_route;
}

std::vector<SpareFinder::Candidate> SpareFinder::candidates(const Situation& situation) const {
  std::vector<Candidate> found;
  for (const auto& [id, neighbour] : situation.around.all()) {
    const double cover = std::min(cover_db(situation.links, id), most_cover_db);
    if (id == situation.route.sender || id == situation.spurt.origin || cover == 0 ||
        situation.now >= neighbour.heard_until || situation.now < neighbour.refuses_until) {
      continue;
    }
    // One that has no source but this node could only give its own frames back.
    if (const Reliance reliance = reliance_of(id, neighbour, situation.route);
        reliance != Reliance::on_self) {
      found.push_back({id, cover, reliance, is_sending(id, neighbour) || names(asked_, id)});
    }
  }
  // One that sends anyway costs nothing.
  std::ranges::stable_sort(found, std::greater(), [](const Candidate& each) {
    return std::pair(each.is_sending, each.cover_db);
  });
  return found;
}

// Against the loss of its relay. Only a node that is no further out is sure not to need that relay
// too, so with none such it takes several.
void SpareFinder::add_second_way(std::vector<NodeId>& chosen, std::span<const Candidate> found) {
  const auto sure = std::ranges::find(found, Reliance::none, &Candidate::reliance);
  for (const Candidate& each : sure == found.end() ? found : std::span(sure, 1)) {
    if (each.reliance <= Reliance::possible) {
      chosen.push_back(each.id);
    }
  }
}

// Against fades.
void SpareFinder::add_cover(std::vector<NodeId>& chosen, std::span<const Candidate> found,
                            const Situation& situation) const {
  const double direct_db = cover_db(situation.links, situation.spurt.origin);
  const double relayed_db =
      situation.route.hops > 1
          ? std::min(cover_db(situation.links, situation.route.sender), most_cover_db)
          : 0;
  double total_db = direct_db + relayed_db;
  bool has_two_sources = direct_db > 0 && relayed_db > 0;
  for (const Candidate& each : found) {
    const double sparing_db = has_two_sources ? sparing_cover_db : lone_cover_db;
    if (total_db >= (copying_ == Copying::generous ? generous_cover_db : sparing_db)) {
      return;
    }
    if (std::ranges::count(chosen, each.id) == 0) {
      chosen.push_back(each.id);
    }
    total_db += each.cover_db;
    has_two_sources = true;
  }
}

mac::Spares SpareFinder::choose(const Situation& situation) const {
  const bool is_fading = situation.links.is_fading();
  const bool needs_second_way = copying_ == Copying::generous && situation.route.hops > 1 &&
                                cover_db(situation.links, situation.spurt.origin) == 0;
  const std::vector<Candidate> found =
      is_fading || needs_second_way ? candidates(situation) : std::vector<Candidate>();
  std::vector<NodeId> chosen;
  if (needs_second_way) {
    add_second_way(chosen, found);
  }
  if (is_fading) {
    add_cover(chosen, found, situation);
  }
  mac::Spares spares{situation.spurt};
  chosen.resize(spares.relays.size(), NodeId::none);
  std::ranges::sort(chosen, std::greater());
  std::ranges::copy(chosen, spares.relays.begin());
  return spares;
}

std::optional<mac::Spares> SpareFinder::review(const Situation& situation) {
  const mac::Spares chosen = choose(situation);
  if (chosen.relays == asked_.relays &&
      (chosen.relays[0] == NodeId::none || situation.now < next_repeat_)) {
    return std::nullopt;
  }
  next_repeat_ = situation.now + frame_.frames(repeat_frames * situation.links.crowding());
  return asked_ = chosen;
}

}  // namespace talkaround::relay
