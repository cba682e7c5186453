// Why a frame was not played. docs/results.md gives the same rules in words.
#include <fmt/core.h>

#include "experiment/report/loss_tracer.hpp"

namespace talkaround::experiment {
namespace {

// From a frame's last burst to its playing, at most.
constexpr double playout_frames = 2;
// A talker gives up after a second or more with no Ack, so the fault was there this long before.
constexpr double unacknowledged_s = 0.5;

Blame talking_too(const std::string& listener) {
  return {Cause::own_transmission, "", listener, listener + " was talking too"};
}

}  // namespace

bool LossTracer::is_cut_off_by_end(double time_s) const {
  return end_s_ && time_s + playout_frames * frame_s_ > *end_s_;
}

// It looks at the link, both ways, to the listener that the talker should have heard best.
Blame LossTracer::why_unacknowledged(const SpurtReport& spurt, std::size_t talker, double time_s) {
  Blame stop{Cause::not_sent, spurt.talker, "",
             fmt::format("not sent, as {} gave up for want of an Ack", spurt.talker)};
  time_s -= unacknowledged_s;
  std::vector<std::size_t> peers;
  for (const ListenerReport& listener : spurt.listeners) {
    if (listener.is_addressed) {
      peers.push_back(spurt.mode == "network" ? *scenario_.control : listener.site);
    }
  }
  if (peers.empty()) {
    return stop;
  }
  const std::size_t peer = std::ranges::max(peers, {}, [&](std::size_t site) {
    return std::max(air_.mean_margin_db(talker, site, time_s),
                    air_.mean_margin_db(site, talker, time_s));
  });
  std::optional<Blame> fault = air_.lasting_fault(talker, peer, time_s);
  fault = fault ? fault : air_.lasting_fault(peer, talker, time_s);
  if (fault) {
    stop = {Cause::not_sent, fault->from, fault->to, stop.why + ": " + fault->why,
            fault->margin_db};
  } else if (last_dropped_s_ > time_s - unacknowledged_s) {
    stop.why += ": the scenario was dropping messages";
  }
  return stop;
}

Blame LossTracer::why_not_played(Inquiry& inquiry, const ListenerReport& listener) {
  const auto& [spurt, frame, sent_s, blames] = inquiry;
  const std::size_t site = listener.site;
  if (frame.copies.empty() || (frame.copies.front().sender == site_of(spurt.talker) &&
                               !air_.is_on_air(frame.copies.front()))) {
    return {Cause::not_sent, spurt.talker, "", "not sent by " + spurt.talker};
  }
  const std::optional<double> decoded_s = frame.decoded_s[site];
  if (air_.was_off(site, sent_s, decoded_s ? *decoded_s + playout_frames * frame_s_ : sent_s)) {
    return {Cause::radio_off, "", listener.name, listener.name + "'s radio was off"};
  }
  const Blame under_way{Cause::late, "", listener.name, "still under way when the run ended"};
  if (decoded_s) {
    return is_cut_off_by_end(*decoded_s) ? under_way : why_decoded_in_vain(inquiry, listener);
  }
  if (const auto why = keys_.why_apart(spurt.talker, listener.name, spurt.group, sent_s)) {
    return {Cause::other_call, "", listener.name, *why};
  }
  // A listener that nothing could have reached is told that, whatever else it was doing.
  Blame on_the_way = why_not_decoded(inquiry, site);
  if (on_the_way.cause == Cause::no_route && on_the_way.from.empty()) {
    return on_the_way;
  }
  if (beliefs_[site].talker.at(sent_s) == listener.name) {
    return talking_too(listener.name);
  }
  return source_of(inquiry, site) && is_cut_off_by_end(frame.copies.back().from_s) ? under_way
                                                                                   : on_the_way;
}

Blame LossTracer::why_decoded_in_vain(const Inquiry& inquiry,
                                      const ListenerReport& listener) const {
  const SpurtReport& spurt = inquiry.spurt;
  const std::string& name = listener.name;
  const Beliefs& beliefs = beliefs_[listener.site];
  const double decoded_s = inquiry.frame.decoded_s[listener.site].value();
  const std::string& followed = beliefs.talker.at(decoded_s);
  const bool is_on_network = beliefs.is_on_network.at(decoded_s);
  if (followed == name || beliefs.talker.at(inquiry.sent_s) == name) {
    return talking_too(name);
  }
  if (!followed.empty() && followed != spurt.talker) {
    return {Cause::other_call, "", name, fmt::format("{} was listening to {}", name, followed)};
  }
  if (beliefs.is_muted.at(decoded_s)) {
    return {Cause::other_call, "", name, name + "'s speaker was muted by an order"};
  }
  if (!is_on_network && listens_in_cell(inquiry, *site_of(name))) {
    return {Cause::no_route, "", name, name + " had not joined the cell"};
  }
  const auto until = beliefs.followed_s.find(spurt.talker);
  const bool has_followed = followed == spurt.talker ||
                            (until != beliefs.followed_s.end() && until->second > spurt.pressed_s);
  const bool awaits_calling =
      spurt.callee && !(listener.first_audio_s && *listener.first_audio_s < decoded_s);
  return has_followed && !awaits_calling
             ? Blame{Cause::late, "", name, fmt::format("it reached {} too late to play", name)}
             : Blame{Cause::other_call, "", name, name + " had not joined this call"};
}

std::optional<std::size_t> LossTracer::gateway_of(const Inquiry& inquiry) const {
  const auto found = gateways_.find(inquiry.spurt.group);
  return found == gateways_.end() || inquiry.spurt.callee ? std::nullopt
                                                          : found->second.at(inquiry.sent_s);
}

// With a gateway, each listener has a frame in its own mode, and the gateway in the talker's.
bool LossTracer::listens_in_cell(const Inquiry& inquiry, std::size_t site) const {
  const std::optional<std::size_t> gateway = gateway_of(inquiry);
  if (site == scenario_.control) {
    return true;
  }
  return gateway && site != gateway ? beliefs_[site].is_on_network.at(inquiry.sent_s)
                                    : inquiry.frame.copies.front().is_in_cell;
}

std::optional<std::size_t> LossTracer::source_of(const Inquiry& inquiry, std::size_t site) const {
  if (site == scenario_.control) {
    return inquiry.frame.copies.front().is_in_cell ? site_of(inquiry.spurt.talker)
                                                   : gateway_of(inquiry);
  }
  if (listens_in_cell(inquiry, site)) {
    return scenario_.control;
  }
  const auto found = beliefs_[site].sources.find(inquiry.spurt.talker);
  return found == beliefs_[site].sources.end() ? std::nullopt : found->second.at(inquiry.sent_s);
}

// It walks up the node's route, to the hop where the frame died.
Blame LossTracer::why_not_decoded(Inquiry& inquiry, std::size_t site) {
  const std::string& name = scenario_.names[site];
  // Routes that are being mended can run in a circle, which then ends at this first answer.
  const auto [known, is_new] =
      inquiry.blames.try_emplace(site, Blame{Cause::no_route, "", name, "no route to " + name});
  if (is_new) {
    const std::optional<std::size_t> source = source_of(inquiry, site);
    known->second =
        source ? why_not_from(inquiry, *source, site) : why_without_route(inquiry, site);
  }
  return known->second;
}

Blame LossTracer::why_not_from(Inquiry& inquiry, std::size_t source, std::size_t site) {
  const std::vector<Copy>& copies = inquiry.frame.copies;
  const auto copy = std::ranges::find_if(copies, [&](const Copy& each) {
    return each.sender == source && each.is_in_cell == listens_in_cell(inquiry, site) &&
           each.addressee.value_or(site) == site;
  });
  if (copy != copies.end()) {
    return air_.judge(*copy, copies, site);
  }
  if (air_.was_off(source, inquiry.sent_s, inquiry.sent_s + frame_s_)) {
    const std::string& from = scenario_.names[source];
    const std::string& name = scenario_.names[site];
    return {Cause::radio_off, from, name, fmt::format("{}'s relay, {}, was off", name, from)};
  }
  // A wired user's speech starts at the control node.
  const bool has_frame = inquiry.frame.decoded_s[source] || !site_of(inquiry.spurt.talker);
  return has_frame ? why_not_passed_on(source, site, inquiry.sent_s)
                   : why_not_decoded(inquiry, source);
}

// A fault on the hop keeps a route from forming, so that fault is the cause.
Blame LossTracer::why_not_passed_on(std::size_t holder, std::size_t site, double time_s) {
  if (const std::optional<Blame> fault = air_.lasting_fault(holder, site, time_s)) {
    return *fault;
  }
  const std::string& from = scenario_.names[holder];
  const std::string& name = scenario_.names[site];
  Blame blame{Cause::no_route, from, name,
              fmt::format("no route, as {} was not relaying to {}", from, name)};
  if (const std::optional<Blame> fault = air_.lasting_fault(site, holder, time_s)) {
    blame.why += ", whose request could not reach it: " + fault->why;
    blame.margin_db = fault->margin_db;
  }
  return blame;
}

// A copy that was sent within reach comes first, then a neighbour that had the frame, then the best
// way.
Blame LossTracer::why_without_route(Inquiry& inquiry, std::size_t site) {
  const auto margin_from = [&](std::size_t sender) {
    return sender == site ? -std::numeric_limits<double>::infinity()
                          : air_.mean_margin_db(sender, site, inquiry.sent_s);
  };
  const Copy best = std::ranges::max(inquiry.frame.copies, {},
                                     [&](const Copy& copy) { return margin_from(copy.sender); });
  if (margin_from(best.sender) >= 0) {
    return air_.judge(best, inquiry.frame.copies, site);
  }
  std::optional<std::size_t> holder;
  for (std::size_t each = 0; each < inquiry.frame.decoded_s.size(); ++each) {
    if (inquiry.frame.decoded_s[each] && (!holder || margin_from(each) > margin_from(*holder))) {
      holder = each;
    }
  }
  if (holder && margin_from(*holder) >= 0) {
    return why_not_from(inquiry, *holder, site);
  }
  const std::size_t first =
      site_of(inquiry.spurt.talker).value_or(inquiry.frame.copies.front().sender);
  const auto source = ways_.source_of(site, inquiry.spurt, first, inquiry.sent_s);
  return source ? why_not_from(inquiry, *source, site) : air_.out_of_reach(site);
}

}  // namespace talkaround::experiment
