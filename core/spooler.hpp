#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/notices.hpp"

namespace talkaround {

/// Does the work for one file, pipe or device on a thread of its own, so that its owner goes on
/// when that stalls, vanishes or is full. A job that throws is tried again until it succeeds.
class Spooler {
 public:
  /// It must own all that it uses, because one that is stuck outlives the spooler.
  using Job = std::function<void()>;

  /// `name` is for warnings. Jobs beyond `capacity` are dropped and counted.
  Spooler(std::string name, std::size_t capacity, NoticeHandler on_notice);
  Spooler(const Spooler&) = delete;
  Spooler& operator=(const Spooler&) = delete;
  ~Spooler();

  /// From any thread that may take a lock.
  void post(Job job);

  bool is_idle() const;
  bool is_full() const;

  /// Call it often. It warns once when the work stalls or fails, and says when it goes on.
  void service();

  /// What `service` has warned of, while that lasts. Otherwise empty.
  const std::string& warning() const { return warning_; }

  /// Cuts short the pause after a job has failed.
  void retry_now();

  /// Waits for the jobs while they make headway.
  void settle();

  /// The same for the last time. Returns how many were never done.
  std::size_t finish();

 private:
  struct Shared;

  static void work(const std::shared_ptr<Shared>& shared);
  void wind_up();

  std::string name_;
  NoticeHandler on_notice_;
  std::shared_ptr<Shared> shared_;
  /// How many jobs had been done when it warned of the present trouble.
  std::optional<std::size_t> warned_at_;
  std::string warning_;
  std::size_t losses_told_ = 0;
};

/// Writes all the bytes, however long that takes. Throws a RunError that calls the file `name`.
void write_fully(int descriptor, std::string_view bytes, std::string_view name);

/// The same as a job, which after a failure goes on where it stopped.
Spooler::Job writing_to(int descriptor, std::string bytes, std::string name);

}  // namespace talkaround
