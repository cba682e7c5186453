#pragma once

#include "core/descriptor.hpp"
#include "core/mailbox.hpp"
#include "core/time.hpp"
#include "mac/security.hpp"
#include "settings/key_file.hpp"

namespace talkaround::live {

inline constexpr int state_format = 1;

/// Keeps a live node's counters across restarts. The file always promises more than has been sent,
/// so a crash skips some counts and repeats none. If the file is lost, the wall clock still gives a
/// start beyond those of the past.
class CounterStore {
 public:
  /// Only one process can hold an identity's state.
  CounterStore(const std::filesystem::path& folder, const settings::KeyFile& key, NodeId id);

  const std::filesystem::path& file() const { return file_; }
  const mac::Counters& at_start() const { return saved_; }

  /// From the radio's thread, after each packet. Throws rather than let the promise be broken.
  void watch(Instant now, const mac::Counters& counters);

  /// From another thread, often.
  void service();

  /// When the radio has stopped.
  void close(const mac::Counters& counters) { save(counters, counters.next_to_send); }

 private:
  void load();
  void save(const mac::Counters& counters, std::uint64_t unused_from);

  std::filesystem::path file_;
  Descriptor lock_;
  mac::Counters saved_;
  std::atomic<std::uint64_t> unused_from_ = 0;
  Instant next_copy_{};
  Mailbox<mac::Counters> copies_{4};
};

}  // namespace talkaround::live
