#include "relay/spare_choice.hpp"

namespace talkaround::relay {
namespace {

// A Rayleigh link with a mean margin of 10 dB fails one time in 10, and one of 20 dB one in 100.
// Links fade apart, so the margins of a listener's sources add up. The sum is its cover.
constexpr double sparing_cover_db = 14;
// On foot a spurt meets a dozen fades. In a vehicle it meets one with every frame.
constexpr double sparing_cover_in_fast_fades_db = 35;
constexpr double generous_cover_db = 45;
// With less, a generous listener asks everyone.
constexpr double scant_cover_db = 30;
// However good its link is, a relay can miss a frame or be switched off.
constexpr double most_cover_db = 25;
constexpr double least_named_cover_db = 4;
// Copies that arrive apart need a few decibels more than one burst does.
constexpr double dependable_margin_db = 6;

struct Candidate {
  NodeId id;
  double cover_db;
  /// Whether it has the speech without this node's relay.
  bool is_independent;
  /// As someone's route, and for any reason.
  bool is_relay;
  bool is_sending;
};

/// How seldom a Rayleigh link of this mean margin fails.
double cover_db_of(double margin_db) {
  return -power_to_db(1 - std::exp(-db_to_power(-margin_db)));
}

double margin_db_of(const LinkTable& links, NodeId sender) {
  const Link* link = links.find(sender);
  return link == nullptr ? mac::lowest_value_db : links.margin_db(*link);
}

/// The best first. One that sends anyway costs nothing.
std::vector<Candidate> candidates(const Shared& shared, Instant now, const CallTracker& call,
                                  const Path& route, const mac::Spares& present) {
  std::vector<Candidate> found;
  shared.links.all().for_each([&](NodeId id, const Link& link) {
    const Offer* offer = link.offer(call.spurt().origin, call.talk_time(now));
    // One further out mostly has the speech through this node.
    if (offer == nullptr || offer->hops == 0 || id == route.sender || offer->via == shared.self ||
        offer->hops > route.hops + 1 ||
        (!offer->is_sending && now < std::max(link.refuses_until, link.one_way_until))) {
      return;
    }
    const double margin_db = std::min(shared.links.margin_db(link), offer->value_db);
    found.push_back({id, std::min(cover_db_of(margin_db), most_cover_db),
                     offer->hops < route.hops && offer->via != route.sender, offer->quantity > 0,
                     offer->is_sending || std::ranges::count(present.relays, id) > 0});
  });
  std::ranges::stable_sort(found, std::greater(), [](const Candidate& each) {
    return std::tuple(each.is_relay, each.is_sending, each.cover_db);
  });
  return found;
}

/// Names spares until they bring this much, and returns what is still missing.
double add_cover(std::vector<NodeId>& named, std::span<const Candidate> found, double missing_db,
                 bool names_relays) {
  for (auto each = found.begin(); each != found.end() && missing_db > 0; ++each) {
    if (std::ranges::count(named, each->id) == 0 && (names_relays || !each->is_relay)) {
      if (named.size() == mac::Spares().relays.size() || each->cover_db < least_named_cover_db) {
        continue;
      }
      named.push_back(each->id);
    }
    missing_db -= each->cover_db;
  }
  return missing_db;
}

}  // namespace

mac::Spares choose_spares(const Shared& shared, Instant now, const CallTracker& call,
                          const Path& route, const mac::Spares& present) {
  const LinkTable& links = shared.links;
  const bool is_generous = shared.policy->cover() == Cover::generous;
  const double direct_db = margin_db_of(links, call.spurt().origin);
  const bool needs_second_way = is_generous && route.hops > 1 && direct_db < dependable_margin_db;
  mac::Spares spares{call.spurt()};
  if (!links.is_fading() && !needs_second_way) {
    return spares;
  }
  const std::vector<Candidate> found = candidates(shared, now, call, route, present);
  std::vector<NodeId> named;

  // Against the loss of its relay. Only a node that is nearer to the talker is sure not to need
  // that relay too. With none such, the way round could lead through any neighbour.
  if (needs_second_way) {
    const auto sure = std::ranges::find_if(found, [](const Candidate& each) {
      return each.is_independent && each.cover_db >= dependable_margin_db;
    });
    if (sure == found.end()) {
      spares.lacks = mac::Lack::cover;
    } else {
      named.push_back(sure->id);
    }
  }

  // Against fades. To name another's relay would keep it sending after that route has gone.
  if (links.is_fading()) {
    const double sparing_db =
        links.fades_fast() ? sparing_cover_in_fast_fades_db : sparing_cover_db;
    const double relayed_db =
        route.sender == call.spurt().origin
            ? 0
            : std::min(cover_db_of(margin_db_of(links, route.sender)), most_cover_db);
    const double missing_db = add_cover(
        named, found,
        (is_generous ? generous_cover_db : sparing_db) - cover_db_of(direct_db) - relayed_db,
        is_generous);
    if (is_generous && generous_cover_db - missing_db < scant_cover_db) {
      spares.lacks = mac::Lack::cover;
    }
  }
  std::ranges::sort(named, std::greater());
  std::ranges::copy(named, spares.relays.begin());
  return spares;
}

}  // namespace talkaround::relay
