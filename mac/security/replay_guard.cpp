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
  const std::pair burst(header.time, tag);
  if (std::find(sender.taken.rbegin(), sender.taken.rend(), burst) != sender.taken.rend()) {
    return now - sender.heard_at > longest_detour ? Verdict::is_overtaken : Verdict::is_known;
  }
  if (sender.newest - time > longest_detour) {
    return Verdict::is_overtaken;
  }
  sender.heard_at = now;
  if (time - sender.newest > 0s) {
    sender.newest = time;
    const auto is_old = [&](const auto& each) { return time - each.first > longest_detour; };
    sender.taken.erase(std::remove_if(sender.taken.begin(), sender.taken.end(), is_old),
                       sender.taken.end());
  }
  sender.taken.push_back(burst);
  return Verdict::is_new;
}

}  // namespace talkaround::mac
