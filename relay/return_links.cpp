#include "relay/return_links.hpp"

namespace talkaround::relay {
namespace {

constexpr double proof_frames = 250;
constexpr double answer_frames = 2.5;
// A check or its answer is lost about one time in three, and more often in fades.
constexpr int most_unanswered_checks = 4;
constexpr int most_unanswered_checks_in_fades = 6;
// While there is no other source, and so this one stays in use.
constexpr double recheck_frames = 50;
constexpr Duration one_way_memory = 60s;

}  // namespace

void ReturnLinks::handle_proof(Instant now, NodeId neighbour) {
  links_[neighbour] = {now + frame_.frames(proof_frames)};
}

std::optional<NodeId> ReturnLinks::choose_check(Instant now, std::span<const NodeId> sources,
                                                bool is_fading) {
  for (const NodeId source : sources) {
    Link& link = links_[source];
    if (now < link.next_check) {
      continue;
    }
    const bool has_failed = link.unanswered_checks++ >=
                            (is_fading ? most_unanswered_checks_in_fades : most_unanswered_checks);
    link.one_way_until = has_failed ? now + one_way_memory : link.one_way_until;
    link.next_check = now + frame_.frames(has_failed ? recheck_frames : answer_frames);
    return source;
  }
  return std::nullopt;
}

bool ReturnLinks::is_one_way(Instant now, NodeId neighbour) const {
  const auto found = links_.find(neighbour);
  return found != links_.end() && now < found->second.one_way_until;
}

}  // namespace talkaround::relay
