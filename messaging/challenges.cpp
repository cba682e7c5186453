#include "messaging/challenges.hpp"

#include <algorithm>

namespace talkaround::messaging {

int Challenges::issue(Instant now, int group, NodeId sender) {
  const int token = random_.integer(0, (1 << mac::token_bits) - 1);
  open_[{group, sender}] = {token, now + lifetime_};
  return token;
}

bool Challenges::accept(Instant now, int group, NodeId sender, std::optional<int> answer) {
  const auto found = open_.find({group, sender});
  if (found == open_.end() || now >= found->second.until || answer != found->second.token) {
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
