#include "relay/spare_finder.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

// A Rayleigh link with a mean margin of 10 dB fails one time in 10, and one of 20 dB one in 100.
// Links fade apart, so the margins of a listener's sources add up. The sum is its cover.
constexpr double generous_cover_db = 45;
constexpr double sparing_cover_db = 10;
// What a sparing listener wants of a single source. Among many neighbours it also gets weak copies
// that it cannot count.
constexpr double lone_cover_db = 22;
constexpr double lone_cover_among_many_db = 14.5;
constexpr int few_neighbours = 3;
// With less, a generous listener asks everyone.
constexpr double scant_cover_db = 25;
// However good its link is, a relay can miss a frame or be switched off.
constexpr double most_cover_db = 25;
// A fading link with less margin than this adds little.
constexpr double least_cover_db = 2.5;
// Copies that arrive apart need a few decibels more than one burst does.
constexpr double dependable_margin_db = 6;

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
  return neighbour.sending_slot || std::ranges::any_of(overheard_, [id](const auto& each) {
           return names(each.second.spares, id);
         });
}

// Such a one could only give this node's own frames back.
bool SpareFinder::has_no_other_source(NodeId id, const Neighbour& neighbour) const {
  const auto its_own = overheard_.find(id);
  return neighbour.via == self_ &&
         (its_own == overheard_.end() || its_own->second.spares.relays[0] == NodeId::none);
}

std::vector<SpareFinder::Candidate> SpareFinder::candidates(const Situation& situation) const {
  std::vector<Candidate> found;
  for (const auto& [id, neighbour] : situation.around.all()) {
    if (id == situation.route.sender || id == situation.spurt.origin ||
        situation.now >= neighbour.heard_until || situation.now < neighbour.refuses_until ||
        has_no_other_source(id, neighbour) ||
        (!neighbour.sending_slot && situation.return_links.is_one_way(situation.now, id))) {
      continue;
    }
    if (const double cover = std::min(cover_db(situation.links, id), most_cover_db); cover > 0) {
      found.push_back({.id = id,
                       .cover_db = cover,
                       .is_independent = neighbour.path.hops <= situation.route.hops &&
                                         neighbour.via != situation.route.sender,
                       .is_sending = is_sending(id, neighbour) || names(asked_, id),
                       .is_relay = neighbour.sending_slot.has_value()});
    }
  }
  // One that sends anyway costs nothing.
  std::ranges::stable_sort(found, std::greater(), [](const Candidate& each) {
    return std::tuple(each.is_relay, each.is_sending, each.cover_db);
  });
  return found;
}

// Against the loss of its relay. Only a node that is nearer to the talker is sure not to need that
// relay too. With none such, the way round could lead through any neighbour.
void SpareFinder::add_second_way(Choice& choice, std::span<const Candidate> found) {
  const auto sure = std::ranges::find_if(found, [](const Candidate& each) {
    return each.is_independent && each.cover_db >= dependable_margin_db;
  });
  if (sure == found.end()) {
    choice.is_short = true;
  } else {
    choice.relays.push_back(sure->id);
  }
}

// Against fades.
void SpareFinder::add_cover(Choice& choice, std::span<const Candidate> found,
                            const Situation& situation) const {
  const double direct_db = cover_db(situation.links, situation.spurt.origin);
  const double relayed_db =
      situation.route.hops > 1
          ? std::min(cover_db(situation.links, situation.route.sender), most_cover_db)
          : 0;
  const bool is_generous = copying_ == Copying::generous;
  const double lone_db =
      situation.links.neighbours() <= few_neighbours ? lone_cover_db : lone_cover_among_many_db;
  double total_db = direct_db + relayed_db;
  bool has_two_sources = direct_db > 0 && relayed_db > 0;
  for (const Candidate& each : found) {
    const double sparing_db = has_two_sources ? sparing_cover_db : lone_db;
    if (total_db >= (is_generous ? generous_cover_db : sparing_db)) {
      return;
    }
    // Naming another's relay would keep it sending after that route has gone.
    if (std::ranges::count(choice.relays, each.id) == 0 && (is_generous || !each.is_relay)) {
      if (choice.relays.size() == mac::Spares().relays.size()) {
        break;
      }
      choice.relays.push_back(each.id);
    }
    total_db += each.cover_db;
    has_two_sources = true;
  }
  choice.is_short = choice.is_short || (is_generous && total_db < scant_cover_db);
}

mac::Spares SpareFinder::choose(const Situation& situation) const {
  const bool is_fading = situation.links.is_fading();
  const bool needs_second_way =
      copying_ == Copying::generous && situation.route.hops > 1 &&
      situation.links.mean_margin_db(situation.spurt.origin) < dependable_margin_db;
  const std::vector<Candidate> found =
      is_fading || needs_second_way ? candidates(situation) : std::vector<Candidate>();
  Choice choice;
  if (needs_second_way) {
    add_second_way(choice, found);
  }
  if (is_fading) {
    add_cover(choice, found, situation);
  }
  mac::Spares spares{.spurt = situation.spurt, .is_short = choice.is_short};
  choice.relays.resize(spares.relays.size(), NodeId::none);
  std::ranges::sort(choice.relays, std::greater());
  std::ranges::copy(choice.relays, spares.relays.begin());
  return spares;
}

std::vector<NodeId> SpareFinder::named() const {
  return {asked_.relays.begin(), std::ranges::find(asked_.relays, NodeId::none)};
}

std::optional<mac::Spares> SpareFinder::review(const Situation& situation) {
  std::erase_if(overheard_, [&](const auto& each) { return situation.now >= each.second.until; });
  const mac::Spares chosen = choose(situation);
  const bool is_news = chosen.relays != asked_.relays || chosen.is_short != asked_.is_short;
  const bool asks_anyone = chosen.relays[0] != NodeId::none || chosen.is_short;
  if (!is_news && (!asks_anyone || situation.now < next_repeat_)) {
    return std::nullopt;
  }
  next_repeat_ = situation.now + frame_.frames(repeat_frames * situation.links.crowding());
  return asked_ = chosen;
}

}  // namespace talkaround::relay
