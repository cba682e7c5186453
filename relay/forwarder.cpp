#include "relay/forwarder.hpp"

#include "core/variants.hpp"

namespace talkaround::relay {

// A frame that a fade has held up would be sent on just as the next one comes by. If the route has
// become longer, all frames are as late, and this soon ends.
bool Forwarder::is_straggler(int step) const {
  const int hop = shared_.settings.steps_a_hop;
  const int slots = 1 + shared_.frame.relay_slots;
  return step >= slots * hop && step - steps_.least() >= (slots - 1) * hop;
}

void Forwarder::handle_speech(Instant now, const mac::Heard& heard, const Path& path,
                              const Leases& leases) {
  const auto& voice = std::get<mac::Voice>(heard.message);
  const Settings& settings = shared_.settings;
  if (!shared_.is_willing()) {
    return;
  }
  if (shared_.policy->relaying() == Relaying::flooding) {
    flood(now, heard, path.hops);
    return;
  }
  if (std::exchange(spurt_, voice.spurt) != voice.spurt) {
    steps_ = {};
  }
  steps_.add(heard.step);
  const int step = heard.step + settings.steps_a_hop;
  shared_.policy->handle_time(now);
  if (voice.hops == 0 && step <= mac::highest_step &&
      step / settings.steps_a_hop < settings.max_hops && !is_straggler(step) &&
      shared_.policy->forwards({voice.spurt.origin, voice.frame, path, leases.is_wanted()})) {
    shared_.outputs.push(mac::Copy{step, !leases.is_asked()});
  }
}

void Forwarder::flood(Instant now, const mac::Heard& heard, int hops) {
  auto voice = std::get<mac::Voice>(heard.message);
  auto& [number, take, newest] = flooded_frames_[voice.spurt.origin];
  if (number != voice.spurt.number || voice.take > take) {
    std::tie(number, take, newest) = std::tuple(voice.spurt.number, voice.take, mac::NewestFrame());
  }
  if (voice.take < take || !newest.advance(now, voice.frame) || hops >= shared_.settings.max_hops) {
    return;
  }
  voice.hops = hops;
  // Any slot but the one that it listens in, and another each frame so that no collision lasts.
  const int relay_slots = shared_.frame.relay_slots;
  const int slot = shared_.random.integer(1, relay_slots - static_cast<int>(heard.voice_slot > 0));
  shared_.outputs.push(
      mac::Outgoing{std::move(voice), slot == heard.voice_slot ? relay_slots : slot});
}

void Forwarder::handle_signalling(int step, int voice_slot) {
  const int next = (step > 0 ? step : voice_slot) + shared_.settings.steps_a_hop;
  if (shared_.is_willing() && next <= mac::highest_step) {
    shared_.outputs.push(mac::Copy{next});
  }
}

bool Forwarder::handle_flooded(Instant now, mac::Message message) {
  std::erase_if(flooded_, [now](const auto& each) { return now >= each.second; });
  const auto repeat_if_new = [&]<mac::Flooded Kind>(Kind& heard) {
    const Instant forgotten = now + shared_.length(Timer::flooded);
    if (heard.spurt.origin == shared_.self ||
        !flooded_.try_emplace({heard.spurt.origin, heard.serial}, forgotten).second) {
      return false;
    }
    if (heard.repeats-- > 0 && shared_.is_willing()) {
      shared_.send(heard);
    }
    return true;
  };
  return std::visit(Overloaded{repeat_if_new, [](auto& /*other*/) { return false; }}, message);
}

}  // namespace talkaround::relay
