#pragma once

#include "core/mailbox.hpp"
#include "core/spooler.hpp"
#include "core/time.hpp"
#include "live/key_state.hpp"
#include "settings/key_file.hpp"

namespace talkaround::live {

/// Keeps a live node's counters across restarts, in a file for each of its keys, so that keys can
/// come and go in any order. Every file promises more than has been sent, so a crash skips some
/// counts and repeats none. If they are lost, the wall clock still gives a start beyond the past.
class CounterStore {
 public:
  /// Only one process can hold an identity's state under a key.
  CounterStore(const std::filesystem::path& folder, std::span<const settings::KeyFile> keys,
               NodeId id, NoticeHandler on_notice);

  /// The first key's.
  const std::filesystem::path& file() const { return first_file_; }
  const mac::Counters& at_start() const { return at_start_; }

  /// From the radio's thread, before each packet. False if a nonce might repeat after a crash.
  bool may_send(const mac::Counters& counters) const;

  /// From the radio's thread, after each packet.
  void watch(Instant now, const mac::Counters& counters);

  /// From another thread, often.
  void service();
  const std::string& warning() const { return saves_.warning(); }

  /// When the radio has stopped.
  void close(const mac::Counters& counters);

 private:
  struct Files;

  std::filesystem::path first_file_;
  mac::Counters at_start_;
  std::shared_ptr<Files> files_;
  Spooler saves_;
  Instant next_copy_{};
  Mailbox<mac::Counters> copies_{4};
};

}  // namespace talkaround::live
