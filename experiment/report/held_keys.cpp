#include "experiment/report/held_keys.hpp"

namespace talkaround::experiment {

// A withdrawn radio's line changes nothing, since it keeps the key that it had.
void HeldKeys::add(const observe::Event& event) {
  if (event.kind == "withdrawal" && event.has("key_fingerprint")) {
    held_[{event.node, event.text("group")}].set(
        event.time_s, {event.text("key_fingerprint"), event.texts("withdrawn"),
                       event.text("stage") == "spreading"});
  }
}

const HeldKeys::Held& HeldKeys::held_at(const std::string& node, const std::string& group,
                                        double time_s) const {
  static const Held first;
  const auto found = held_.empty() ? held_.end() : held_.find({node, group});
  return found == held_.end() ? first : found->second.at(time_s);
}

std::optional<std::string> HeldKeys::why_apart(const std::string& sender,
                                               const std::string& listener,
                                               const std::string& group, double time_s) const {
  const Held& sends = held_at(sender, group, time_s);
  const Held& hears = held_at(listener, group, time_s);
  if (std::ranges::count(hears.withdrawn, sender) > 0) {
    return sender + " had been withdrawn";
  }
  if (sends.fingerprint == hears.fingerprint || sends.is_spreading || hears.is_spreading) {
    return std::nullopt;
  }
  if (std::ranges::count(sends.withdrawn, listener) > 0) {
    return listener + " had been withdrawn";
  }
  return (sends.withdrawn.size() < hears.withdrawn.size() ? sender : listener) +
         " lacked the group's new key";
}

}  // namespace talkaround::experiment
