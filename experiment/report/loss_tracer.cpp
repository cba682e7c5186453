// Keeps track of each frame. loss_causes.cpp says why one was lost.
#include "experiment/report/loss_tracer.hpp"

#include <fmt/core.h>

namespace talkaround::experiment {
namespace {

// A frame is played within this long, even at the largest hop limit on the slowest profile.
constexpr double followed_s = 3;
static_assert(followed_s < History<bool>::kept_s);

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

LossTracer::LossTracer(const Scenario& scenario, AirHistory& air, std::vector<SpurtReport>& spurts)
    : scenario_(scenario),
      spurts_(spurts),
      frame_s_(to_seconds(scenario.profile->frame.duration)),
      air_(air),
      ways_(scenario, air_),
      beliefs_(scenario.nodes.size()),
      last_sent_(scenario.nodes.size()) {}

void LossTracer::add(std::optional<std::size_t> site, const Event& event,
                     std::optional<FrameKey> key) {
  if (event.kind == "heard" && !key) {
    return;
  }
  settle_until(event.time_s - followed_s);
  keys_.add(event);
  if (event.kind == "spoken" && key) {
    frames_[*key] = {event.number("spoken_s"),
                     {},
                     std::vector<std::optional<double>>(beliefs_.size()),
                     std::vector<bool>(beliefs_.size())};
    unsettled_.push_back(*key);
    return;
  }
  if (!site) {
    return;
  }
  if (key && frames_.contains(*key)) {
    note_progress(*site, event, *key);
  } else if (event.kind == "sent") {
    last_sent_[*site].reset();
  } else if ((event.kind == "ended" || event.kind == "suspended") && event.text("by") == "no-ack") {
    note_stop(*site, event);
  } else if (event.kind == "dropped" && !last_sent_[*site]) {
    last_dropped_s_ = event.time_s;
  } else if (event.kind == "dropped") {
    std::vector<Copy>& copies = frames_.at(*last_sent_[*site]).copies;
    std::find_if(copies.rbegin(), copies.rend(), [&](const Copy& copy) {
      return copy.sender == site;
    })->is_dropped = true;
  } else {
    note_belief(*site, event);
  }
}

void LossTracer::note_stop(std::size_t talker, const Event& event) {
  const auto spurt = std::find_if(spurts_.rbegin(), spurts_.rend(), [&](const SpurtReport& each) {
    return each.talker == scenario_.names[talker] && each.speech_s;
  });
  stops_[{spurt->talker, spurt->pressed_s}] =
      event.kind == "ended"
          ? why_unacknowledged(*spurt, talker, event.time_s)
          : Blame{Cause::not_sent, spurt->talker, "",
                  "not sent, while " + spurt->talker + " asked for the floor anew"};
}

void LossTracer::note_belief(std::size_t site, const Event& event) {
  Beliefs& beliefs = beliefs_[site];
  const double time_s = event.time_s;
  if (event.kind == "floor") {
    beliefs.followed_s[beliefs.talker.at(time_s)] = time_s;
    beliefs.talker.set(time_s, event.text("talker"));
  } else if (event.kind == "mode") {
    beliefs.is_on_network.set(time_s, event.text("mode") == "network");
  } else if (event.kind == "permanent-on" || event.kind == "permanent-off") {
    beliefs.is_muted.set(time_s, event.flag("quiet"));
  } else if (event.kind == "gateway") {
    gateways_[event.text("group")].set(time_s, site_of(event.text("gateway")));
  } else if (event.kind == "route") {
    const std::string& origin = event.text("origin");
    beliefs.sources[origin].set(time_s, site_of(event.has("via") ? event.text("via") : origin));
  } else if (event.kind == "power-off") {
    beliefs.talker.set(time_s, "");
    beliefs.is_on_network.set(time_s, false);
    for (auto& [origin, source] : beliefs.sources) {
      source.set(time_s, std::nullopt);
    }
  }
}

void LossTracer::note_progress(std::size_t site, const Event& event, FrameKey key) {
  Frame& frame = frames_.at(key);
  if (event.kind == "played") {
    frame.is_played[site] = true;
  }
  if (event.kind != "sent" && event.kind != "heard") {
    return;
  }
  const bool is_in_cell = event.text("message") == "speech";
  const std::optional<std::size_t> addressee =
      is_in_cell && event.has("to") ? site_of(event.text("to")) : std::nullopt;
  if (event.kind == "sent") {
    frame.copies.push_back({site, event.number("on_air_s"), addressee,
                            event.has("step") ? event.integer("step") : 0, is_in_cell});
    last_sent_[site] = key;
  } else if (site == scenario_.control
                 ? is_in_cell
                 : !is_in_cell || (site_of(event.text("sender")) == scenario_.control &&
                                   addressee.value_or(site) == site)) {
    frame.decoded_s[site] = frame.decoded_s[site].value_or(event.time_s);
  }
}

bool LossTracer::has_played(FrameKey key, std::size_t site) const {
  const auto found = frames_.find(key);
  // One that is played after it was settled has been counted as lost.
  return found == frames_.end() || found->second.is_played[site];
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
  // The fate of a spurt's last frames is unknown if the run ended first, so they are not scored.
  for (const FrameKey key : std::vector(unsettled_.rbegin(), unsettled_.rend())) {
    const Frame& frame = frames_.at(key);
    SpurtReport& spurt = spurts_[key.spurt];
    if (key.frame == spurt.frames_said - 1 && std::ranges::count(frame.is_played, true) == 0 &&
        is_cut_off_by_end(frame.spoken_s + frame_s_)) {
      --spurt.frames_said;
      std::erase(unsettled_, key);
    }
  }
  settle_until(std::numeric_limits<double>::infinity());
}

void LossTracer::settle(FrameKey key, const Frame& frame) {
  SpurtReport& spurt = spurts_[key.spurt];
  Inquiry inquiry{spurt, frame,
                  frame.copies.empty() ? frame.spoken_s : frame.copies.front().from_s};
  for (ListenerReport& listener : spurt.listeners) {
    if (!frame.is_played[listener.site]) {
      add_loss(listener, {key.frame, 1, std::max(frame.spoken_s, *spurt.speech_s),
                          listener.is_addressed ? why_not_played(inquiry, listener)
                                                : not_addressed(spurt, listener)});
    }
  }
}

void LossTracer::add_unspoken(std::size_t index, int frames, double from_s) {
  SpurtReport& spurt = spurts_[index];
  const Blame& stop = stops_.at({spurt.talker, spurt.pressed_s});
  for (ListenerReport& listener : spurt.listeners) {
    add_loss(listener, {spurt.frames_said, frames, from_s,
                        listener.is_addressed ? stop : not_addressed(spurt, listener)});
  }
  spurt.frames_said += frames;
}

}  // namespace talkaround::experiment
