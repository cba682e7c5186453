#include "experiment/report/loss_tracer.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <ranges>

namespace talkaround::experiment {
namespace {

// A frame is played within this long, even at the largest hop limit on the slowest profile.
constexpr double followed_s = 3;
static_assert(followed_s < History<bool>::kept_s);
// From a frame's last burst to its playing, at most.
constexpr double playout_frames = 2;

void add_loss(ListenerReport& listener, const Loss& loss) {
  Loss* last = listener.losses.empty() ? nullptr : &listener.losses.back();
  if (last != nullptr && last->first_frame + last->frames == loss.first_frame &&
      last->blame.is_like(loss.blame)) {
    last->take_in(loss);
  } else {
    listener.losses.push_back(loss);
  }
}

Blame not_addressed(const SpurtReport& spurt, const ListenerReport& listener) {
  return {Cause::other_call, spurt.talker, listener.name, "the call was for " + *spurt.callee};
}

}  // namespace

LossTracer::LossTracer(const Scenario& scenario, std::vector<SpurtReport>& spurts)
    : scenario_(scenario),
      spurts_(spurts),
      frame_s_(to_seconds(scenario.profile->frame.duration)),
      air_(scenario),
      beliefs_(scenario.nodes.size()),
      last_sent_(scenario.nodes.size()) {
  for (const std::string& name : scenario.names) {
    sites_.emplace(name, sites_.size());
  }
}

std::optional<std::size_t> LossTracer::site_of(const std::string& node) const {
  const auto found = sites_.find(node);
  return found == sites_.end() ? std::nullopt : std::optional(found->second);
}

void LossTracer::add(const std::string& node, const std::string& kind, const nlohmann::json& event,
                     std::optional<FrameKey> key) {
  if (kind == "heard" && !key) {
    return;
  }
  settle_until(event.at("t_s").get<double>() - followed_s);
  if (kind == "spoken" && key) {
    frames_[*key] = {event.at("spoken_s")};
    unsettled_.push_back(*key);
    return;
  }
  const std::optional<std::size_t> site = site_of(node);
  if (!site) {
    return;
  }
  if (key && frames_.contains(*key)) {
    note_progress(*site, kind, event, *key);
  } else if (kind == "sent") {
    last_sent_[*site].reset();
  } else if (kind == "dropped" && last_sent_[*site]) {
    std::vector<Copy>& copies = frames_.at(*last_sent_[*site]).copies;
    std::find_if(copies.rbegin(), copies.rend(), [&](const Copy& copy) {
      return copy.sender == site;
    })->is_dropped = true;
  } else {
    air_.add(*site, kind, event);
    note_belief(*site, kind, event);
  }
}

void LossTracer::note_belief(std::size_t site, const std::string& kind,
                             const nlohmann::json& event) {
  Beliefs& beliefs = beliefs_[site];
  const double time_s = event.at("t_s");
  if (kind == "floor") {
    beliefs.followed_s[beliefs.talker.at(time_s)] = time_s;
    beliefs.talker.set(time_s, event.at("talker").is_null() ? "" : event.at("talker"));
  } else if (kind == "mode") {
    beliefs.is_on_network.set(time_s, event.at("mode") == "network");
  } else if (kind == "route") {
    const std::string origin = event.at("origin");
    beliefs.sources[origin].set(
        time_s, site_of(event.at("via").is_null() ? origin : event.at("via").get<std::string>()));
  } else if (kind == "power-off") {
    beliefs.talker.set(time_s, "");
    beliefs.is_on_network.set(time_s, false);
    for (auto& [origin, source] : beliefs.sources) {
      source.set(time_s, std::nullopt);
    }
  }
}

void LossTracer::note_progress(std::size_t site, const std::string& kind,
                               const nlohmann::json& event, FrameKey key) {
  Frame& frame = frames_.at(key);
  if (kind == "played") {
    frame.played.insert(site);
  }
  if (kind != "sent" && kind != "heard") {
    return;
  }
  const bool is_in_cell = event.at("message") == "speech";
  const std::optional<std::size_t> addressee =
      is_in_cell && !event.at("to").is_null() ? site_of(event.at("to")) : std::nullopt;
  if (kind == "sent") {
    frame.copies.push_back({site, event.at("on_air_s"), addressee});
    last_sent_[site] = key;
  } else if (!is_in_cell || site == scenario_.control ||
             (site_of(event.at("sender")) == scenario_.control &&
              addressee.value_or(site) == site)) {
    frame.decoded_s.try_emplace(site, event.at("t_s"));
  }
}

bool LossTracer::has_played(FrameKey key, const std::string& node) const {
  const auto found = frames_.find(key);
  // One that is played after it was settled has been counted as lost.
  return found == frames_.end() || found->second.played.contains(sites_.at(node));
}

void LossTracer::settle_until(double spoken_s) {
  while (!unsettled_.empty() && frames_.at(unsettled_.front()).spoken_s < spoken_s) {
    const auto settled = frames_.extract(unsettled_.front());
    unsettled_.pop_front();
    settle(settled.key(), settled.mapped());
  }
}

void LossTracer::finish(double end_s) {
  end_s_ = end_s;
  settle_until(std::numeric_limits<double>::infinity());
}

void LossTracer::settle(FrameKey key, const Frame& frame) {
  SpurtReport& spurt = spurts_[key.spurt];
  Inquiry inquiry{spurt, frame,
                  frame.copies.empty() ? frame.spoken_s : frame.copies.front().from_s};
  for (ListenerReport& listener : spurt.listeners) {
    if (!frame.played.contains(sites_.at(listener.name))) {
      add_loss(listener, {key.frame, 1, std::max(frame.spoken_s, *spurt.speech_s),
                          why_not_played(inquiry, listener)});
    }
  }
}

void LossTracer::add_unspoken(SpurtReport& spurt, int frames, double from_s) {
  if (frames <= 0) {
    return;
  }
  const Blame stopped{Cause::not_sent, spurt.talker, "",
                      fmt::format("not sent, as {} had stopped ({}) with its key down",
                                  spurt.talker, spurt.ended_by.value_or("failed"))};
  for (ListenerReport& listener : spurt.listeners) {
    add_loss(listener, {spurt.frames_said, frames, from_s,
                        listener.is_addressed ? stopped : not_addressed(spurt, listener)});
  }
  spurt.frames_said += frames;
}

bool LossTracer::is_cut_off_by_end(double time_s) const {
  return end_s_ && time_s + playout_frames * frame_s_ > *end_s_;
}

Blame LossTracer::why_not_played(Inquiry& inquiry, const ListenerReport& listener) {
  const auto& [spurt, frame, sent_s, blames] = inquiry;
  const std::size_t site = sites_.at(listener.name);
  if (!listener.is_addressed) {
    return not_addressed(spurt, listener);
  }
  if (frame.copies.empty() || (frame.copies.front().sender == site_of(spurt.talker) &&
                               !air_.is_on_air(frame.copies.front()))) {
    return {Cause::not_sent, spurt.talker, "", "not sent by " + spurt.talker};
  }
  const auto decoded = frame.decoded_s.find(site);
  const double last_s =
      decoded == frame.decoded_s.end() ? sent_s : decoded->second + playout_frames * frame_s_;
  if (air_.was_off(site, sent_s, last_s)) {
    return {Cause::radio_off, "", listener.name, listener.name + "'s radio was off"};
  }
  if (beliefs_[site].talker.at(sent_s) == listener.name) {
    return {Cause::own_transmission, "", listener.name, listener.name + " was talking too"};
  }
  if (beliefs_[site].is_on_network.at(sent_s) && spurt.mode == "direct") {
    return {Cause::other_call, "", listener.name,
            listener.name + " was in a cell, and the call was direct"};
  }
  if (is_cut_off_by_end(decoded == frame.decoded_s.end() ? frame.copies.back().from_s
                                                         : decoded->second)) {
    return {Cause::late, "", listener.name, "still under way when the run ended"};
  }
  return decoded == frame.decoded_s.end() ? why_not_decoded(inquiry, site)
                                          : why_decoded_in_vain(inquiry, site);
}

Blame LossTracer::why_decoded_in_vain(const Inquiry& inquiry, std::size_t site) const {
  const Beliefs& beliefs = beliefs_[site];
  const std::string& name = scenario_.names[site];
  const std::string& talker = inquiry.spurt.talker;
  const double decoded_s = inquiry.frame.decoded_s.at(site);
  const std::string& followed = beliefs.talker.at(decoded_s);
  if (followed == name) {
    return {Cause::own_transmission, "", name, name + " was talking too"};
  }
  if (!followed.empty() && followed != talker) {
    return {Cause::other_call, "", name, fmt::format("{} was listening to {}", name, followed)};
  }
  if (inquiry.spurt.mode == "network" && !beliefs.is_on_network.at(decoded_s)) {
    return {Cause::no_route, "", name, name + " had not joined the cell"};
  }
  const auto until = beliefs.followed_s.find(talker);
  if (followed == talker ||
      (until != beliefs.followed_s.end() && until->second > inquiry.spurt.pressed_s)) {
    return {Cause::late, "", name, fmt::format("it reached {} too late to play", name)};
  }
  return {Cause::other_call, "", name, name + " had not joined this call"};
}

std::optional<std::size_t> LossTracer::source_of(const Inquiry& inquiry, std::size_t site) const {
  if (inquiry.spurt.mode == "network" || !site_of(inquiry.spurt.talker)) {
    return site == scenario_.control ? site_of(inquiry.spurt.talker) : scenario_.control;
  }
  const auto found = beliefs_[site].sources.find(inquiry.spurt.talker);
  return found == beliefs_[site].sources.end() ? std::nullopt : found->second.at(inquiry.sent_s);
}

// It walks up the node's own route, to the hop where the frame died.
Blame LossTracer::why_not_decoded(Inquiry& inquiry, std::size_t site) {
  const std::string& name = scenario_.names[site];
  // Routes that are being mended can run in a circle, which then ends at this first answer.
  const auto [known, is_new] =
      inquiry.blames.try_emplace(site, Blame{Cause::no_route, "", name, "no route to " + name});
  Blame& blame = known->second;
  if (!is_new) {
    return blame;
  }
  const std::optional<std::size_t> source = source_of(inquiry, site);
  if (!source) {
    return blame = why_without_route(inquiry, site);
  }
  const std::string& from = scenario_.names[*source];
  const std::vector<Copy>& copies = inquiry.frame.copies;
  const auto copy = std::ranges::find_if(copies, [&](const Copy& each) {
    return each.sender == source && each.addressee.value_or(site) == site;
  });
  if (copy != copies.end()) {
    return blame = air_.judge(*copy, site);
  }
  if (air_.was_off(*source, inquiry.sent_s, inquiry.sent_s + frame_s_)) {
    return blame = {Cause::radio_off, from, name,
                    fmt::format("{}'s relay, {}, was off", name, from)};
  }
  if (inquiry.frame.decoded_s.contains(*source) || !site_of(inquiry.spurt.talker)) {
    return blame = {Cause::no_route, from, name,
                    fmt::format("no route, as {} did not pass it on to {}", from, name)};
  }
  return blame = why_not_decoded(inquiry, *source);
}

// A copy from beyond the range of sensitivity is blamed only if no neighbour could have relayed.
Blame LossTracer::why_without_route(const Inquiry& inquiry, std::size_t site) {
  const std::string& name = scenario_.names[site];
  const auto margin_from = [&](std::size_t sender) {
    return sender == site ? -std::numeric_limits<double>::infinity()
                          : air_.mean_margin_db(sender, site, inquiry.sent_s);
  };
  const Copy best = std::ranges::max(inquiry.frame.copies, {},
                                     [&](const Copy& copy) { return margin_from(copy.sender); });
  const double best_db = margin_from(best.sender);
  if (best_db < 0 && !inquiry.frame.decoded_s.empty()) {
    const std::size_t holder =
        std::ranges::max(inquiry.frame.decoded_s | std::views::keys, {}, margin_from);
    if (margin_from(holder) >= 0) {
      const std::string& from = scenario_.names[holder];
      return {Cause::no_route, from, name,
              fmt::format("no route, as {} was not relaying to {}", from, name)};
    }
  }
  return best_db < out_of_range_db
             ? Blame{Cause::no_route, "", name,
                     fmt::format("no route, as nobody in {}'s range sent it", name)}
             : air_.judge(best, site);
}

}  // namespace talkaround::experiment
