#include "messaging/challenges.hpp"

#include <algorithm>

#include "mac/format/datagram_format.hpp"

namespace talkaround::messaging {

mac::Octets Challenges::issue(Instant now, int group, NodeId sender) {
  Open& issued = open_[{group, sender}] = {.until = now + lifetime_};
  std::ranges::copy(random_.bytes(sizeof(mac::Octets)), issued.challenge.begin());
  return issued.challenge;
}

bool Challenges::accept(Instant now, int group, NodeId sender, const mac::Datagram& order) {
  const auto found = open_.find({group, sender});
  if (found == open_.end() || now >= found->second.until ||
      std::get<mac::Order>(order.note).answer != mac::answer_to(found->second.challenge, order)) {
    return false;
  }
  open_.erase(found);
  return true;
}

std::optional<NodeId> Challenges::poll_unanswered(Instant now) {
  const auto expired =
      std::ranges::find_if(open_, [now](const auto& each) { return now >= each.second.until; });
  return expired == open_.end() ? std::nullopt : std::optional(open_.extract(expired).key().second);
}

std::optional<Instant> Challenges::poll_deadline() const {
  std::optional<Instant> first;
  for (const auto& [sender, each] : open_) {
    first = earliest(first, each.until);
  }
  return first;
}

}  // namespace talkaround::messaging
