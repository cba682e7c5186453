#include "relay/source_selector.hpp"

#include "core/variants.hpp"
#include "relay/spare_choice.hpp"

namespace talkaround::relay {
namespace {

// A relay that cannot hear this node may stop at any time, so it is only better than a link that
// hardly works.
constexpr double one_way_value_db = 3;
constexpr int most_deactivations = 2;

}  // namespace

// What there is to choose from.

const Offer* SourceSelector::offer_of(Instant now, NodeId sender) const {
  const Link* link = shared_.links.find(sender);
  return link == nullptr ? nullptr : link->offer(talker(), call_.talk_time(now));
}

bool SourceSelector::carries(const Offer* offer) const {
  return offer != nullptr && (offer->hops == 0 || offer->quantity > 0 ||
                              (offer->is_sending && !shared_.policy->uses_requests()));
}

bool SourceSelector::is_working(Instant now) const {
  const Link* link = route_ ? shared_.links.find(route_->sender) : nullptr;
  const Offer* offer = link != nullptr ? link->offer(talker(), call_.talk_time(now)) : nullptr;
  // A relay that hears this node sends for it by its next Ack, whatever its own last one said.
  return offer != nullptr && (carries(offer) || now < link->proven_until) &&
         offer->hops < shared_.settings.max_hops && offer->via != shared_.self;
}

Path SourceSelector::path_through(NodeId sender, const Link& link, const Offer& offer) const {
  return {sender, offer.hops + 1, std::max(0, offer.quantity - static_cast<int>(is_in_use(sender))),
          std::min(offer.value_db, shared_.links.margin_db(link))};
}

// A relay's descendants are further from the talker than it is. Of two at the same distance only
// one may take the other, so the better goes first, and then the lower identity.
bool SourceSelector::could_loop(Instant now, const Path& path, const Offer& offer) const {
  if (offer.via == shared_.self || (path.hops > 1 && leases_.is_route_of(path.sender))) {
    return true;
  }
  if (!route_ || is_in_use(path.sender) || leases_.quantity() == 0 || path.hops <= route_->hops) {
    return false;
  }
  if (!is_working(now)) {
    return leases_.is_route_of(offer.via);
  }
  return path.hops > route_->hops + 1 ||
         (path.sender > shared_.self &&
          path.value_db < route_->value_db + shared_.settings.hysteresis_db);
}

std::vector<Path> SourceSelector::paths(Instant now) const {
  const Settings& settings = shared_.settings;
  std::vector<Path> found;
  const Instant talk_time = call_.talk_time(now);
  shared_.links.all().for_each([&](NodeId sender, const Link& link) {
    const Offer* offer = link.offer(talker(), talk_time);
    if (offer == nullptr || offer->hops >= settings.max_hops ||
        !(carries(offer) || (shared_.policy->uses_requests() && now >= link.refuses_until))) {
      return;
    }
    Path path = path_through(sender, link, *offer);
    if (could_loop(now, path, *offer)) {
      return;
    }
    path.value_db += is_in_use(sender) && is_working(now) ? settings.hysteresis_db : 0;
    if (path.hops > 1 && now < link.one_way_until) {
      path.value_db = std::min({path.value_db, one_way_value_db, settings.threshold_db - 1});
    }
    found.push_back(path);
  });
  return found;
}

NodeId SourceSelector::best_of(Instant now, const std::function<bool(NodeId)>& qualifies) const {
  std::vector<Path> found = paths(now);
  std::erase_if(found, [&](const Path& each) { return !qualifies(each.sender); });
  shared_.policy->handle_time(now);
  return shared_.policy->best_of(found).value_or(Path()).sender;
}

// To go on asking one that does not answer is worth it only with nothing else.
NodeId SourceSelector::best(Instant now) const {
  return best_of(now, [&](NodeId each) {
    return !shared_.links.is_one_way(now, each) || carries(offer_of(now, each)) || !is_working(now);
  });
}

NodeId SourceSelector::way_back(Instant now) const {
  const NodeId next = route_ ? route_->sender : best(now);
  if (next == NodeId::none) {
    return shared_.links.find(talker()) != nullptr ? talker() : NodeId::none;
  }
  return shared_.links.is_one_way(now, next) ? NodeId::none : next;
}

// What it hears.

void SourceSelector::handle_new_spurt() { next_lack_.reset(); }

void SourceSelector::note_offer(Instant now, const mac::Heard& heard) {
  Link* link = shared_.links.find(heard.sender);
  if (link == nullptr) {
    return;
  }
  const auto renewed = [&](Duration length) -> Offer& {
    Offer& offer = link->offers[talker()];
    offer.until = call_.talk_time(now) + length;
    return offer;
  };
  const Overloaded note{
      [&](const mac::Voice& voice) {
        // A fade must not move the route, but a link that has gone should.
        Offer& offer = renewed(shared_.links.is_fading() ? shared_.length(Timer::confirmation)
                                                         : shared_.frame.speech_timeout());
        offer = voice.hops == 0 ? Offer{.until = offer.until} : offer;
        offer.hops = voice.hops;
        offer.is_sending = true;
      },
      [&](const mac::Ack& ack) {
        Offer& offer = renewed(shared_.paced(Timer::offer));
        offer = {ack.hops,       ack.value_db,   ack.quantity, ack.via,
                 ack.is_sending, ack.has_spares, offer.until};
      },
      [&](const mac::RelayResponse& response) {
        Offer& offer = renewed(shared_.paced(Timer::offer));
        offer.hops = response.hops;
        offer.value_db = response.value_db;
        offer.quantity = response.quantity;
        offer.is_sending = response.quantity > 0;
      },
      [&](const mac::RelayReject& reject) {
        // One that has no speech now may have it again by its next Ack.
        if (reject.requester == shared_.self) {
          link->offers.erase(talker());
          link->refuses_until =
              now +
              (reject.reason == mac::Refusal::no_speech ? 0s : shared_.length(Timer::refusal));
        }
      },
      [](const auto&) {}};
  std::visit(note, heard.message);
}

void SourceSelector::handle_heard(Instant now, const mac::Heard& heard) {
  note_offer(now, heard);
  const auto* reject = std::get_if<mac::RelayReject>(&heard.message);
  const auto* complete = std::get_if<mac::DeactivateComplete>(&heard.message);
  if (std::holds_alternative<mac::RelayResponse>(heard.message)) {
    responders_.insert(heard.sender);
  } else if (reject != nullptr && reject->requester == shared_.self) {
    to_release_.erase(heard.sender);
    due_ = machine_.state() == State::asking && heard.sender == wanted_ ? now : due_;
  } else if (complete != nullptr && complete->requester == shared_.self) {
    to_release_.erase(heard.sender);
  }
}

// The route.

void SourceSelector::review(Instant now) {
  follow_speech(now);
  advance(now);
  state_lack(now);
}

void SourceSelector::follow_speech(Instant now) {
  Link* link = route_ ? shared_.links.find(route_->sender) : nullptr;
  // A source that has fallen silent counts for nothing until it is heard again.
  if (link != nullptr && call_.is_starved(now) && is_working(now)) {
    link->offers.erase(talker());
  }
  if (link != nullptr && is_working(now)) {
    route_ = path_through(route_->sender, *link, *offer_of(now, route_->sender));
    if (machine_.state() == State::collecting) {
      machine_.enter(State::routed);
    }
    return;
  }
  const NodeId carrier =
      call_.has_speech(now) && !call_.is_starved(now)
          ? best_of(now, [&](NodeId each) { return carries(offer_of(now, each)); })
          : NodeId::none;
  if (carrier != NodeId::none) {
    adopt(now, carrier);
  } else if (machine_.state() == State::routed || machine_.state() == State::hesitating) {
    wait(now, State::collecting, 0s);
  }
}

void SourceSelector::wait(Instant now, State state, Duration length) {
  machine_.enter(state);
  due_ = now + length;
}

// To go through hundreds of offers at every tick would be most of a node's work, and so many
// neighbours renew theirs only every few seconds.
bool SourceSelector::is_time_to_compare(Instant now) {
  if (now < next_comparison_) {
    return false;
  }
  if (shared_.links.neighbours() > uncrowded_neighbours) {
    next_comparison_ = now + shared_.length(Timer::confirmation);
  }
  return true;
}

void SourceSelector::advance(Instant now) {
  const bool has_waited = is_due(due_, now);
  switch (machine_.state()) {
    case State::collecting:
      if (has_waited) {
        seek(now, best(now));
      } else if (!due_ && best(now) != NodeId::none) {
        // Every neighbour's first Ack leaves within about a frame. A poll asks them all anyway.
        const bool polls = shared_.settings.handshake == Handshake::poll;
        due_ = now + shared_.length(polls ? Timer::collecting_for_poll : Timer::collecting);
      }
      break;
    case State::routed:
      wanted_ = is_time_to_compare(now) ? best(now) : NodeId::none;
      if (wanted_ != NodeId::none && !is_in_use(wanted_)) {
        // By chance, or two listeners would swap relays for ever.
        wait(now, State::hesitating,
             std::max(settled_until_ - now, shared_.paced(Timer::hesitation)));
      }
      break;
    case State::hesitating:
      if (best(now) != wanted_) {
        machine_.enter(State::routed);
      } else if (has_waited) {
        seek(now, wanted_);
      }
      break;
    case State::polling:
      if (has_waited || responders_.contains(wanted_)) {
        seek(now, best_of(now, [&](NodeId each) {
               return responders_.contains(each) || (is_in_use(each) && is_working(now));
             }));
      }
      break;
    case State::asking:
      if (carries(offer_of(now, wanted_))) {
        adopt(now, wanted_);
      } else if (has_waited) {
        seek(now, best(now));
      }
      break;
  }
}

void SourceSelector::seek(Instant now, NodeId source) {
  const State state = machine_.state();
  if (source == NodeId::none || (is_in_use(source) && is_working(now)) ||
      (carries(offer_of(now, source)) && call_.is_starved(now))) {
    machine_.enter(is_working(now) ? State::routed : State::collecting);
    due_.reset();
  } else if (carries(offer_of(now, source))) {
    adopt(now, source);
  } else if (shared_.settings.handshake == Handshake::poll && state != State::polling &&
             // An Accept that may have been lost is repeated without polling again.
             (state != State::asking || source != wanted_)) {
    poll(now);
  } else {
    ask(now, source);
  }
}

void SourceSelector::poll(Instant now) {
  mac::RelayPoll message{call_.spurt()};
  for (NodeId& candidate : message.candidates) {
    candidate = best_of(now, [&](NodeId each) {
      return !carries(offer_of(now, each)) && std::ranges::count(message.candidates, each) == 0;
    });
    shared_.links.handle_question(now, candidate);
  }
  wanted_ = message.candidates[0];
  responders_.clear();
  shared_.send(message);
  wait(now, State::polling, shared_.paced(Timer::poll));
}

void SourceSelector::ask(Instant now, NodeId relay) {
  if (shared_.settings.handshake == Handshake::poll) {
    shared_.send(mac::RelayAccept{call_.spurt(), relay});
  } else {
    shared_.send(mac::RelayRequest{call_.spurt(), relay});
  }
  shared_.links.handle_question(now, relay);
  wanted_ = relay;
  wait(now, State::asking, shared_.paced(Timer::request));
  to_release_[relay] = {*due_ + shared_.length(Timer::proving)};
}

// The new path is made before the old one is broken.
void SourceSelector::adopt(Instant now, NodeId source) {
  const bool knows_of_us = to_release_.erase(source) > 0 && machine_.state() == State::asking;
  const bool is_change = !is_in_use(source);
  if (is_change && route_ && route_->hops > 1 && shared_.policy->uses_requests()) {
    to_release_[route_->sender] = {now + shared_.length(Timer::proving)};
  }
  if (is_change && is_working(now)) {
    settled_until_ = now + shared_.paced(Timer::settling);
  }
  route_ = path_through(source, *shared_.links.find(source), *offer_of(now, source));
  machine_.enter(State::routed);
  if (is_change && !knows_of_us && route_->hops > 1 && shared_.policy->uses_requests()) {
    shared_.send(mac::RelayAccept{call_.spurt(), source});
  }
}

void SourceSelector::release_relays(Instant now, bool is_leaving) {
  if (is_leaving && route_ && route_->hops > 1 && shared_.policy->uses_requests()) {
    to_release_[route_->sender] = {now};
    route_.reset();
  }
  for (auto& [relay, release] : to_release_) {
    if (!is_leaving && now < release.at) {
      continue;
    }
    // A crowd has no slots to spare. The relay learns of it from this node's next Ack.
    if (!shared_.is_in_crowd()) {
      shared_.send(mac::RelayDeactivate{call_.spurt(), relay});
    }
    release = {now + shared_.length(Timer::deactivate), release.deactivations_sent + 1};
  }
  std::erase_if(to_release_, [](const auto& each) {
    return each.second.deactivations_sent >= most_deactivations;
  });
}

// The spares.

// With no route it cannot acknowledge, and volunteers would take its silence for content.
void SourceSelector::state_lack(Instant now) {
  const bool is_starved = call_.is_starved(now);
  if (!shared_.policy->uses_requests() || (is_working(now) && !is_starved)) {
    next_lack_.reset();
    return;
  }
  const mac::Lack lack = is_starved ? mac::Lack::speech : mac::Lack::route;
  if (is_starved && !shared_.is_in_crowd() && (!next_lack_ || spares_.lacks != lack)) {
    next_lack_ = now;
  }
  if (is_due(next_lack_, now)) {
    spares_ = {call_.spurt(), spares_.relays, lack};
    shared_.send(spares_);
    next_lack_.reset();
  }
  if (!next_lack_) {
    next_lack_ = now + (is_starved ? shared_.paced(Timer::anyone) : shared_.ack_interval());
  }
}

void SourceSelector::review_sources(Instant now) {
  if (!route_ || !shared_.policy->uses_requests()) {
    return;
  }
  // A relay that sends for others anyway shows only by an answer that it hears this node.
  if (const Link* link = shared_.links.find(route_->sender);
      link != nullptr && route_->hops > 1 && !shared_.is_in_crowd() &&
      now >= std::max(link->proven_until, link->one_way_until)) {
    shared_.links.handle_question(now, route_->sender);
    shared_.send(mac::RelayAccept{call_.spurt(), route_->sender});
  }
  const mac::Spares chosen = choose_spares(shared_, now, call_, *route_, spares_);
  const bool is_news = chosen.relays != spares_.relays || chosen.lacks != spares_.lacks;
  spares_ = chosen;
  bool is_unheard = false;
  for (const NodeId spare : spares_.relays) {
    const Offer* offer = offer_of(now, spare);
    if (!is_news && offer != nullptr && !offer->is_sending) {
      shared_.links.handle_question(now, spare);
      is_unheard = true;
    }
  }
  // The Ack itself ends a list that has become empty.
  if (has_spares() && (is_news || is_unheard || call_.talk_time(now) >= next_spares_)) {
    next_spares_ = call_.talk_time(now) + shared_.paced(Timer::spares);
    shared_.send(spares_);
  }
}

}  // namespace talkaround::relay
