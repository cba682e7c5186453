#pragma once

#include <filesystem>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/spooler.hpp"

namespace talkaround {

/// How a file goes on after a failure: at its end, or as NAME-2 where the format cannot be added
/// to.
enum class Resumption { same_file, next_file };

/// Throws a RunError unless the named pipe has a reader. It stays open while the result does.
Descriptor hold_pipe(const std::filesystem::path& pipe);

/// The first of NAME.EXT, NAME-2.EXT and so on that holds nothing.
std::filesystem::path first_unused_name(const std::filesystem::path& file);

/// A file or a named pipe, written through a `Writer` on a spooler. After a failure it gets a new
/// writer, so each reader of a pipe starts with the format's header.
template <typename Writer>
class SpooledFile {
 public:
  using Opener = std::function<std::unique_ptr<Writer>(const std::filesystem::path&)>;

  /// A file is opened at once, so that a wrong name is an error. A pipe may get its reader later,
  /// and a disk its room.
  SpooledFile(const std::filesystem::path& path, Resumption resumption, Opener open,
              std::size_t capacity, NoticeHandler on_notice)
      : target_(new Target{path, resumption, std::move(open), std::filesystem::is_fifo(path)}),
        spooler_(path.string(), capacity, std::move(on_notice)) {
    try {
      errno = 0;
      target_->writer = target_->is_pipe ? nullptr : target_->open(path);
    } catch (const Error&) {
      if (!is_disk_full(errno)) {
        throw;
      }
    }
    if (!target_->writer) {
      post([](Writer& /*opened*/) {});
    }
  }

  void post(std::function<void(Writer&)> write) {
    spooler_.post([target = target_, write = std::move(write)] {
      std::unique_ptr<Writer> writer =
          target->writer ? std::move(target->writer) : target->reopen();
      write(*writer);
      target->writer = std::move(writer);
    });
  }

  bool is_idle() const { return spooler_.is_idle(); }
  void service() { spooler_.service(); }
  const std::string& warning() const { return spooler_.warning(); }

  /// `also_lost` counts writes that its owner never posted. A pipe's reader may miss some, but a
  /// file that is not whole is an error.
  void finish(std::size_t also_lost = 0) {
    if (const std::size_t lost = spooler_.finish() + also_lost; lost > 0 && !target_->is_pipe) {
      throw RunError("{} is not whole: {} writes to it failed, or could not be made in time",
                     target_->path.string(), lost);
    }
  }

 private:
  struct Target {
    std::filesystem::path path;
    Resumption resumption;
    Opener open;
    bool is_pipe;
    std::unique_ptr<Writer> writer;

    std::unique_ptr<Writer> reopen() const {
      const Descriptor held = is_pipe ? hold_pipe(path) : Descriptor();
      return open(is_pipe || resumption == Resumption::same_file ? path : first_unused_name(path));
    }
  };

  std::shared_ptr<Target> target_;
  Spooler spooler_;
};

}  // namespace talkaround
