#include "mac/security/replay_guard.hpp"

#include <algorithm>

namespace talkaround::mac {
namespace {

// A copy that went the long way round can arrive after later bursts of its sender.
constexpr Duration longest_detour = 2s;

}  // namespace

ReplayGuard::Verdict ReplayGuard::admit(Instant now, GroupTime own_time, const Header& header,
                                        const Tag& tag) {
  const GroupTime time = header.time - own_time > 0s ? own_time : header.time;
  Sender& sender = senders_.find_or_add(header.sender, time, now);
  if (now - sender.heard_at > memory_) {
    sender = {time, now};
  }
  if (sender.newest - time > longest_detour) {
    return Verdict::is_overtaken;
  }
  auto& taken = sender.taken;
  const std::pair burst(header.time, tag);
  const auto older = std::find_if(taken.rbegin(), taken.rend(),
                                  [&](const auto& each) { return header.time - each.first > 0s; });
  if (std::find(taken.rbegin(), older, burst) != older) {
    return now - sender.heard_at > longest_detour ? Verdict::is_overtaken : Verdict::is_known;
  }
  sender.heard_at = now;
  sender.newest = time - sender.newest > 0s ? time : sender.newest;
  const auto later_count = older - taken.rbegin();
  // Only when it is full, since most bursts would otherwise move all the others.
  if (taken.size() == taken.capacity()) {
    taken.erase(taken.begin(), std::find_if(taken.begin(), older.base(), [&](const auto& each) {
                  return sender.newest - each.first <= longest_detour;
                }));
  }
  taken.insert(taken.end() - later_count, burst);
  return Verdict::is_new;
}

}  // namespace talkaround::mac
