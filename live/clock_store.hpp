#pragma once

#include "core/descriptor.hpp"
#include "core/mailbox.hpp"
#include "core/node_id.hpp"
#include "core/spooler.hpp"
#include "mac/format/group_time.hpp"
#include "settings/key_file.hpp"

namespace talkaround::live {

/// Formats 1 and 2 held counters, which nothing needs any more.
inline constexpr int state_format = 3;

std::filesystem::path state_file_of(const std::filesystem::path& folder, const mac::GroupKey& key,
                                    NodeId id);

/// Judges a live node's wall clock, and keeps across restarts what it needs for that. The node can
/// do without: it then may take a burst of the last half minute a second time.
class ClockStore {
 public:
  using WallTime = std::chrono::system_clock::time_point;

  /// Only one process can hold an identity's state under a key.
  ClockStore(const std::filesystem::path& folder, std::span<const settings::KeyFile> keys,
             NodeId id, const NoticeHandler& on_notice);

  /// The first key's.
  const std::filesystem::path& file() const { return file_; }
  mac::ClockStart start_at(WallTime now) const;

  /// From the radio's thread, after each packet.
  void watch(Instant now, std::optional<mac::GroupTime> used_until);

  /// From another thread, often.
  void service();
  const std::string& warning() const { return saves_.warning(); }

  /// When the radio has stopped.
  void close(std::optional<mac::GroupTime> used_until);

 private:
  void read();
  void save(std::optional<mac::GroupTime> used_until);

  std::filesystem::path file_;
  std::vector<Descriptor> locks_;
  WallTime newest_key_{};
  WallTime last_run_{};
  std::optional<mac::GroupTime> stored_;
  std::optional<mac::GroupTime> watched_;
  Spooler saves_;
  Instant next_copy_{};
  Mailbox<std::optional<mac::GroupTime>> copies_{4};
};

}  // namespace talkaround::live
