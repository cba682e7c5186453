#include "live/counter_store.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "live/state_saver.hpp"

namespace talkaround::live {
namespace {

// More than a terminal sends in the long run. A key then lasts eight years.
constexpr std::int64_t counts_per_second = 128;

// Over a minute of sending in every slot, for a disk that stalls.
constexpr std::uint64_t reserved_counts = 1 << 15;
// A control node has a file for each of many groups, so a promise is not renewed at every save.
constexpr std::uint64_t least_reserved_counts = reserved_counts * 7 / 8;
constexpr std::uint64_t most_bursts_a_packet = 16;

constexpr Duration copy_interval = 2s;

std::uint64_t count_by_wall_clock(const settings::KeyFile& key) {
  const auto age = std::chrono::system_clock::now() - key.created;
  return std::max<std::int64_t>(0, static_cast<std::int64_t>(to_seconds(age) * counts_per_second));
}

KeyState read_own_state(const std::filesystem::path& file) try {
  return std::filesystem::exists(file) ? KeyState::read(file) : KeyState();
} catch (const InputError& error) {
  throw InputError(
      "the node's state is damaged: {}\nDelete that file to count on from the wall clock.",
      error.what());
}

/// A file of format 1 does not say which other keys it served, so any of this identity's may have.
std::uint64_t highest_shared_count(const std::filesystem::path& folder, NodeId id) {
  const std::string ending = fmt::format("-{}.toml", static_cast<int>(id));
  std::uint64_t highest = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    try {
      if (entry.is_regular_file() && entry.path().string().ends_with(ending)) {
        highest = std::max(highest, KeyState::read(entry.path()).shared_until);
      }
    } catch (const InputError&) {
      // Another key's damaged file must not keep this node off the air.
    }
  }
  return highest;
}

Descriptor lock_state(const std::filesystem::path& file, NodeId id) {
  Descriptor lock(::open((file.string() + ".lock").c_str(), O_CREAT | O_RDWR, 0600));
  if (!lock.is_open()) {
    throw RunError("cannot keep the node's state in {}: {}", file.parent_path().string(),
                   std::strerror(errno));
  }
  if (::flock(lock.number(), LOCK_EX | LOCK_NB) != 0) {
    throw RunError("a node with the identity {} and this key is already running",
                   static_cast<int>(id));
  }
  return lock;
}

}  // namespace

struct CounterStore::Files {
  struct Held {
    std::filesystem::path path;
    Descriptor lock;
    KeyState saved;
  };

  std::map<std::string, Held> by_fingerprint;
  /// What every one of them promises.
  std::atomic<std::uint64_t> unused_from = 0;

  void save(const mac::Counters& counters, std::uint64_t promise) {
    for (auto& [fingerprint, held] : by_fingerprint) {
      KeyState state{promise, held.saved.shared_until};
      if (counters.last_heard.contains(fingerprint)) {
        state.heard = counters.last_heard.at(fingerprint);
      }
      if (state != held.saved || !std::filesystem::exists(held.path)) {
        write_state_file(held.path, state.text());
        held.saved = std::move(state);
      }
    }
    unused_from = promise;
  }

  void renew(const mac::Counters& counters) {
    const bool still_holds = unused_from >= counters.next_to_send + least_reserved_counts;
    save(counters, still_holds ? unused_from.load() : counters.next_to_send + reserved_counts);
  }
};

CounterStore::CounterStore(const std::filesystem::path& folder,
                           std::span<const settings::KeyFile> keys, NodeId id,
                           NoticeHandler on_notice)
    : first_file_(state_file_of(folder, keys.front().key, id)),
      files_(std::make_shared<Files>()),
      saves_("the node's state folder", 2, std::move(on_notice)) {
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  std::uint64_t& next = at_start_.next_to_send;
  for (const settings::KeyFile& key : keys) {
    const auto [entry, is_new] = files_->by_fingerprint.try_emplace(key.key.fingerprint());
    if (auto& [fingerprint, held] = *entry; is_new) {
      held.path = state_file_of(folder, key.key, id);
      held.lock = lock_state(held.path, id);
      held.saved = read_own_state(held.path);
      at_start_.last_heard[fingerprint] = held.saved.heard;
      next = std::max({next, held.saved.unused_from, count_by_wall_clock(key)});
      if (!std::filesystem::exists(held.path)) {
        next = std::max(next, highest_shared_count(folder, id));
      }
    }
  }
  if (next + reserved_counts >= mac::counter_end) {
    throw InputError(
        "the group key is over eight years old, or this machine's date is wrong; a node that has "
        "changed keys one by one for that long needs a new id");
  }
  saves_.post(std::bind_front(&Files::renew, files_, at_start_));
  saves_.settle();
}

bool CounterStore::may_send(const mac::Counters& counters) const {
  return counters.next_to_send + most_bursts_a_packet <= files_->unused_from;
}

void CounterStore::watch(Instant now, const mac::Counters& counters) {
  if (now >= next_copy_) {
    next_copy_ = now + copy_interval;
    copies_.post(counters);
  }
}

void CounterStore::service() {
  copies_.collect([this](const mac::Counters& counters) {
    if (saves_.is_idle()) {
      saves_.post(std::bind_front(&Files::renew, files_, counters));
    }
  });
  saves_.service();
}

void CounterStore::close(const mac::Counters& counters) {
  saves_.post(std::bind_front(&Files::save, files_, counters, counters.next_to_send));
  saves_.finish();
}

}  // namespace talkaround::live
