#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "core/time.hpp"
#include "mac/format/posts.hpp"

namespace talkaround::messaging {

/// Decides when a node sends its posts. Every post crosses the whole network, which has room for
/// one a *beat*. So nodes take turns, and the wait for a turn runs only while no other is heard.
class Turns {
 public:
  /// What a turn waits for: only the copies of the last post; urgent fragments; any post; any post,
  /// and those who ask for more of it.
  enum class Rank { reply, urgent, prompt, ordinary };

  enum class Purpose {
    send,
    answer,
    ask,
    compare,
    report,
    offer_key,
    ask_key,
    confirm_key,
    call_roll
  };

  struct Key {
    Purpose purpose;
    int group;
    /// A serial or a stream.
    int subject = 0;

    auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  struct Sent {
    Key key;
    mac::Post post;
    bool ends_turn;
  };

  /// A sender's back-off ends within this many beats.
  static constexpr double contention_beats = 12;

  /// `place` is the node's on a roster, which gives it a back-off of its own.
  Turns(Duration beat, std::optional<int> place, Random random)
      : beat_(beat), place_(place), random_(random) {}

  void set_beat(Duration beat) { beat_ = beat; }
  Duration beats(double count) const { return std::chrono::duration_cast<Duration>(count * beat_); }

  /// It replaces any with that key. With no wait it backs off, but hardly at all on calm air.
  void plan(Instant now, const Key& key, Rank rank, std::optional<double> wait_beats,
            std::deque<mac::Post> posts);
  /// Replaces those of a turn's posts that are no fragments, if it has any, and keeps its time.
  void revise(const Key& key, const std::vector<mac::Post>& posts);
  void cancel(const Key& key);
  bool has(const Key& key) const { return turns_.contains(key); }

  void handle_heard(Instant now, const mac::Post& post);

  std::optional<Instant> poll_deadline() const;
  std::optional<Sent> poll_sent(Instant now);

 private:
  struct Turn {
    Rank rank;
    Instant due;
    std::deque<mac::Post> posts;
    /// Until it hears another's fragment, and backs off after all.
    bool expects_calm = false;
  };

  Instant& free_from(Rank rank) { return free_from_.at(static_cast<std::size_t>(rank)); }
  void back_off(Instant now, Turn& turn);
  void occupy(Instant now, const mac::Post& post);
  void choose(Instant now);

  Duration beat_;
  std::optional<int> place_;
  Random random_;
  std::map<Key, Turn> turns_;
  std::optional<Key> running_;
  Instant next_beat_{};
  /// By rank.
  std::array<Instant, 4> free_from_{};
};

}  // namespace talkaround::messaging
