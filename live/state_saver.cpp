#include "live/state_saver.hpp"

#include <fcntl.h>

#include <mutex>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/files.hpp"

namespace talkaround::live {
namespace {

// One write of one block, which a crash does not tear.
bool write_in_place(const std::filesystem::path& path, std::string text) {
  constexpr std::size_t block_bytes = 4096;
  const Descriptor file(::open(path.c_str(), O_WRONLY));
  const off_t size = ::lseek(file.number(), 0, SEEK_END);
  text.resize(std::max(std::ssize(text), size), '\n');
  return size > 0 && text.size() <= block_bytes &&
         ::pwrite(file.number(), text.data(), text.size(), 0) == std::ssize(text) &&
         ::fsync(file.number()) == 0;
}

}  // namespace

void write_state_file(const std::filesystem::path& file, std::string text) {
  make_folder(file.parent_path());
  try {
    replace_private_file(file, text);
  } catch (const RunError&) {
    if (!is_disk_full(errno) || !write_in_place(file, std::move(text))) {
      throw;
    }
  }
}

struct StateSaver::Newest {
  std::mutex mutex;
  Spooler::Job write;
};

// One job is being done, and a second takes whatever has come since.
StateSaver::StateSaver(std::string name, NoticeHandler on_notice)
    : newest_(std::make_shared<Newest>()), spooler_(std::move(name), 2, std::move(on_notice)) {}

void StateSaver::save(Spooler::Job write) {
  {
    const std::scoped_lock lock(newest_->mutex);
    newest_->write = std::move(write);
  }
  if (!spooler_.is_full()) {
    spooler_.post([newest = newest_] {
      std::unique_lock lock(newest->mutex);
      const Spooler::Job job = newest->write;
      lock.unlock();
      job();
    });
  }
  spooler_.retry_now();
  spooler_.settle();
  spooler_.service();
}

}  // namespace talkaround::live
