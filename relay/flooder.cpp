#include "relay/flooder.hpp"

#include <algorithm>

namespace talkaround::relay {
namespace {

constexpr double memory_frames = 250;
constexpr std::size_t most_remembered = 512;
// Beyond this many copies, one more is unlikely to reach anyone new.
constexpr int enough_copies = 4;
// If these attempts brought no report, a node that kept quiet may have been the only way through.
constexpr int thrifty_attempts = 2;
// A whole neighbourhood together then fills at most one signalling slot in this many.
constexpr double slots_per_copy = 4;

}  // namespace

void Flooder::handle_fragment(Instant now, const mac::GroupFragment& heard, int neighbours) {
  if (heard.fragment.source == self_) {
    return;
  }
  while (!seen_.empty() && (now - seen_.front().at > frame_.frames(memory_frames) ||
                            seen_.size() >= most_remembered)) {
    seen_.pop_front();
  }
  const auto known = std::ranges::find(seen_, heard.fragment,
                                       [](const Seen& each) { return each.heard.fragment; });
  if (known == seen_.end()) {
    if (!poll_deadline()) {
      wait_turn(now, neighbours);
    }
    seen_.push_back({heard, now});
    seen_.back().is_waiting = !is_for_this_node(heard.fragment);
  } else if (++known->copies >= enough_copies && heard.fragment.attempt < thrifty_attempts) {
    known->is_waiting = false;
  }
}

// To repeat those would only make it deaf to the rest.
bool Flooder::is_for_this_node(const mac::Fragment& fragment) const {
  const auto first = std::find_if(seen_.rbegin(), seen_.rend(), [&](const Seen& each) {
    const mac::Fragment& other = each.heard.fragment;
    return other.source == fragment.source && other.id == fragment.id && other.index == 0;
  });
  return first != seen_.rend() && destination_of(first->heard.fragment) == self_;
}

void Flooder::wait_turn(Instant now, int neighbours) {
  const double mean_frames = slots_per_copy * (neighbours - 1) / frame_.signalling_slots;
  next_turn_ = now + frame_.frames(random_.uniform(0, 2 * mean_frames));
}

void Flooder::handle_timeout(Instant now, int neighbours) {
  const auto first = std::ranges::find_if(seen_, &Seen::is_waiting);
  if (first != seen_.end() && now >= next_turn_) {
    first->is_waiting = false;
    outgoing_.push(first->heard);
    wait_turn(now, neighbours);
  }
}

std::optional<Instant> Flooder::poll_deadline() const {
  return std::ranges::any_of(seen_, &Seen::is_waiting) ? std::optional(next_turn_) : std::nullopt;
}

}  // namespace talkaround::relay
