#include "flowgraphs/plain/inward_path.hpp"

namespace talkaround::flowgraphs::plain {
namespace {

constexpr Duration retry_interval = 1s;
// Speech that has waited this long for the floor would only mislead.
constexpr Duration longest_floor_wait = 10s;
// The terminal's microphone holds three times as much.
constexpr Duration most_speech_ahead = 1s;
// The floor ends a spurt at the talk limit. This ends a signal that never keeps the floor so long.
constexpr Duration talk_limit_excess = 1s;
constexpr Duration unsticking_pause = 1s;

}  // namespace

void InwardPath::post(const decltype(wire::Request::content)& content) const {
  wire_.requests.post({0, channel_user, content});
}

void InwardPath::handle_signal(Instant now, bool is_there) {
  signal_since_ = is_there ? std::optional(now) : std::nullopt;
  next_try_.reset();
}

void InwardPath::handle_speech(Instant now, std::span<const std::int16_t> pcm) {
  if (is_due(next_try_, now) && !has_group_talker_) {
    next_try_.reset();
  }
  if (signal_since_ && !is_stuck_ && !next_try_) {
    held_.emplace_back(pcm.begin(), pcm.end());
  }
}

void InwardPath::handle_report(Instant now, const wire::Report& report) {
  if (std::holds_alternative<wire::Talker>(report.content)) {
    has_group_talker_ = report.node != NodeId::none;
  } else if (report.node != channel_user) {
    return;
  }
  const auto* released = std::get_if<wire::Released>(&report.content);
  if (std::holds_alternative<wire::Granted>(report.content) && key_ == Key::asking) {
    key_ = Key::talking;
    given_until_ = now;
  } else if (released != nullptr || std::holds_alternative<wire::Rejected>(report.content)) {
    // Otherwise what is held is the next signal's.
    if (std::exchange(key_, Key::up) != Key::letting_go) {
      held_.clear();
      next_try_ = now + retry_interval;
      is_stuck_ = is_stuck_ || (released != nullptr && released->by == floor::Ending::time_limit);
    }
  }
}

void InwardPath::handle_tick(Instant now, bool is_deaf) {
  free_since_ = signal_since_ || is_deaf ? now : free_since_;
  if (signal_since_ && now > *signal_since_ + talk_limit_ + talk_limit_excess) {
    is_stuck_ = true;
  } else if (now > free_since_ + unsticking_pause) {
    is_stuck_ = false;
  }
  if (key_ == Key::up && !held_.empty()) {
    key_ = Key::asking;
    pressed_at_ = now;
    post(wire::Press{priority_});
  } else if (key_ == Key::asking && now > pressed_at_ + longest_floor_wait) {
    held_.clear();
    next_try_ = now + retry_interval;
    let_go();
  } else if (key_ == Key::talking) {
    for (; !held_.empty() && given_until_ < now + most_speech_ahead; held_.pop_front()) {
      given_until_ += Duration{1s} * std::ssize(held_.front()) / rate_hz_;
      post(wire::Speech{held_.front()});
    }
    if (held_.empty() && (!signal_since_ || is_stuck_)) {
      let_go();
    }
  }
}

void InwardPath::handle_shutdown() {
  held_.clear();
  if (key_ == Key::asking || key_ == Key::talking) {
    let_go();
  }
}

void InwardPath::let_go() {
  key_ = Key::letting_go;
  post(wire::Release());
}

}  // namespace talkaround::flowgraphs::plain
