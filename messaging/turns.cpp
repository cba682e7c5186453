#include "messaging/turns.hpp"

#include <algorithm>

namespace talkaround::messaging {
namespace {

// In which neighbours still send their copies of a post.
constexpr double copies_beats = 0.6;
// A run of fragments has not ended because one of them was lost.
constexpr double after_fragment_beats = 2.5;
constexpr double after_other_beats = 1.25;
// In which listeners ask for more, or a sender begins to give it.
constexpr double asking_beats = 3;

double beats_taken_by(const mac::Post& post, Turns::Rank rank) {
  const mac::Fragment* fragment = fragment_in(post);
  const double taken = fragment != nullptr ? after_fragment_beats : after_other_beats;
  switch (rank) {
    case Turns::Rank::reply:
      return copies_beats;
    case Turns::Rank::urgent:
      return fragment != nullptr && fragment->is_urgent ? taken : 0;
    case Turns::Rank::prompt:
      return taken;
    case Turns::Rank::ordinary:
      break;
  }
  const bool invites_more =
      fragment != nullptr ? fragment->is_for_all : std::holds_alternative<mac::Wanted>(post);
  return taken + (invites_more ? asking_beats : 0);
}

/// Both senders come to the same view, so exactly one goes on.
bool outranks(const mac::Fragment& heard, const mac::Post& own) {
  const mac::Fragment* fragment = fragment_in(own);
  return fragment == nullptr || std::pair(heard.is_urgent, heard.stream) >
                                    std::pair(fragment->is_urgent, fragment->stream);
}

}  // namespace

void Turns::plan(Instant now, const Key& key, Rank rank, std::optional<double> wait_beats,
                 std::deque<mac::Post> posts) {
  cancel(key);
  const Instant free = std::max(now, free_from(rank));
  Turn& turn = turns_[key] = {rank, free + beats(wait_beats.value_or(random_.uniform(0, 1))),
                              std::move(posts), !wait_beats};
  if (!wait_beats && now < free_from(rank) + beats(contention_beats)) {
    back_off(now, turn);
  }
}

void Turns::revise(const Key& key, const std::vector<mac::Post>& posts) {
  const auto found = turns_.find(key);
  const auto is_revised = [](const mac::Post& each) {
    return !std::holds_alternative<mac::Fragment>(each);
  };
  if (found != turns_.end() && !posts.empty() &&
      std::erase_if(found->second.posts, is_revised) > 0) {
    std::ranges::copy(posts, std::back_inserter(found->second.posts));
  }
}

void Turns::cancel(const Key& key) {
  turns_.erase(key);
  if (running_ == key) {
    running_.reset();
  }
}

void Turns::back_off(Instant now, Turn& turn) {
  const double wait_beats = place_ ? 0.5 + *place_ % static_cast<int>(contention_beats)
                                   : random_.uniform(0, contention_beats);
  turn.due = std::max(now, free_from(turn.rank)) + beats(wait_beats);
  turn.expects_calm = false;
}

void Turns::occupy(Instant now, const mac::Post& post) {
  for (const Rank rank : {Rank::reply, Rank::urgent, Rank::prompt, Rank::ordinary}) {
    const Instant from = std::max(now, free_from(rank));
    free_from(rank) = std::max(from, now + beats(beats_taken_by(post, rank)));
    for (auto& [key, turn] : turns_) {
      if (turn.rank == rank) {
        turn.due = std::max(turn.due, from) + (free_from(rank) - from);
      }
    }
  }
}

void Turns::handle_heard(Instant now, const mac::Post& post) {
  const mac::Fragment* fragment = fragment_in(post);
  if (running_ && fragment != nullptr && outranks(*fragment, turns_.at(*running_).posts.front())) {
    Turn& turn = turns_.at(*std::exchange(running_, std::nullopt));
    turn.rank = std::max(turn.rank, Rank::urgent);
    back_off(now, turn);
  }
  for (auto& [key, turn] : turns_) {
    if (fragment != nullptr && turn.expects_calm && running_ != key) {
      back_off(now, turn);
    }
  }
  occupy(now, post);
}

std::optional<Instant> Turns::poll_deadline() const {
  if (running_) {
    return next_beat_;
  }
  std::optional<Instant> first;
  for (const auto& [key, turn] : turns_) {
    first = earliest(first, std::max(turn.due, next_beat_));
  }
  return first;
}

// A turn that is due breaks into one that runs only if it ranks higher.
void Turns::choose(Instant now) {
  for (const auto& [key, turn] : turns_) {
    if (turn.due <= now && (!running_ || turn.rank < turns_.at(*running_).rank)) {
      running_ = key;
    }
  }
}

std::optional<Turns::Sent> Turns::poll_sent(Instant now) {
  if (now < next_beat_) {
    return std::nullopt;
  }
  const bool keeps_time = running_ && now < next_beat_ + beat_ / 2;
  choose(now);
  if (!running_) {
    return std::nullopt;
  }
  std::deque<mac::Post>& posts = turns_.at(*running_).posts;
  const Sent sent{*running_, posts.front(), posts.size() == 1};
  posts.pop_front();
  if (sent.ends_turn) {
    cancel(sent.key);
  }
  next_beat_ = (keeps_time ? next_beat_ : now) + beat_;
  occupy(now, sent.post);
  return sent;
}

}  // namespace talkaround::messaging
