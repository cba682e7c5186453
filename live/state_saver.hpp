#pragma once

#include <filesystem>

#include "core/spooler.hpp"

namespace talkaround::live {

/// Replaces a small TOML file that only its owner can read. On a full disk, one that is there
/// already is written over in place, which needs no room.
void write_state_file(const std::filesystem::path& file, std::string text);

/// Saves a state whenever it changes. If that fails, it warns, and goes on trying with the newest.
class StateSaver {
 public:
  /// `name` is for warnings.
  StateSaver(std::string name, NoticeHandler on_notice);

  /// Returns when it is saved, has failed or has stalled.
  void save(Spooler::Job write);

  /// Call it often.
  void service() { spooler_.service(); }
  std::string warning() const { return spooler_.warning(); }

 private:
  struct Newest;

  std::shared_ptr<Newest> newest_;
  Spooler spooler_;
};

}  // namespace talkaround::live
