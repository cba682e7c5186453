#pragma once

#include <filesystem>

#include "live/state_saver.hpp"
#include "messaging/events.hpp"

namespace talkaround::live {

inline constexpr int messages_format = 1;

/// A file of the hashes of the latest messages that a node has taken, so that it takes none again
/// after a restart.
class MessageStore {
 public:
  /// A damaged file gives a warning, and is replaced.
  MessageStore(std::filesystem::path file, const NoticeHandler& on_notice);

  const std::deque<messaging::Taken>& taken() const { return taken_; }
  void add(const messaging::Taken& taken);

  /// Call it often.
  void service() { saver_.service(); }
  std::string warning() const { return saver_.warning(); }

 private:
  std::filesystem::path file_;
  std::deque<messaging::Taken> taken_;
  StateSaver saver_;
};

}  // namespace talkaround::live
