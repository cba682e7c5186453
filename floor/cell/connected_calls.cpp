#include "floor/cell/connected_calls.hpp"

namespace talkaround::floor {

using namespace mac::cell;

void ConnectedCalls::handle_message(Instant now, CallKey key, const Content& content) {
  if (const auto* connect = std::get_if<Connect>(&content)) {
    calls_[key].peer = connect->peer;
  }
  const auto found = calls_.find(key);
  if (found == calls_.end()) {
    return;
  }
  Call& call = found->second;
  call.last_heard = now;
  call.talker.handle_message(now, content);
  if (std::holds_alternative<Disconnect>(content)) {
    calls_.erase(found);
  }
  choose();
}

void ConnectedCalls::handle_timeout(Instant now) {
  std::erase_if(calls_, [&](const auto& each) {
    return now - each.second.last_heard >= silence_timeout(frame_);
  });
  for (auto& [key, call] : calls_) {
    call.talker.handle_timeout(now, frame_);
  }
  choose();
}

const ConnectedCalls::Call* ConnectedCalls::find(CallKey key) const {
  const auto found = calls_.find(key);
  return found == calls_.end() ? nullptr : &found->second;
}

void ConnectedCalls::choose() {
  const auto is_audible = [this](CallKey key) {
    const Call* call = find(key);
    return call != nullptr && call->talker && call->talker->spurt.origin != self_;
  };
  const auto rank = [this](CallKey key) {
    return std::pair(calls_.at(key).talker->priority, key.is_individual);
  };
  if (followed_ && !is_audible(*followed_)) {
    followed_.reset();
  }
  for (const auto& [key, call] : calls_) {
    if (is_audible(key) && (!followed_ || rank(key) > rank(*followed_))) {
      followed_ = key;
    }
  }
}

}  // namespace talkaround::floor
