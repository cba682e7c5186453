#include "core/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include <sys/resource.h>
#include "core/error.hpp"
#include "core/random.hpp"
#include "core/text.hpp"

namespace talkaround {
namespace {

void replace(const std::filesystem::path& path, std::string_view text, mode_t mode) {
  const std::string draft = fmt::format("{}.{:x}", path.string(), Random::from_entropy()());
  const int file = ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL, mode);
  // A write that the disk cuts short sets no error of its own.
  errno = file >= 0 ? ENOSPC : errno;
  const bool is_written = file >= 0 &&
                          ::write(file, text.data(), text.size()) == std::ssize(text) &&
                          ::fsync(file) == 0 && ::rename(draft.c_str(), path.c_str()) == 0;
  const int cause = errno;
  if (file >= 0) {
    ::close(file);
    ::unlink(draft.c_str());
  }
  if (!is_written) {
    throw RunError("cannot write {}: {}", path.string(), std::strerror(cause));
  }
  // The new name lasts only once its folder is on the disk too.
  const int folder = ::open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY);
  if (folder >= 0) {
    ::fsync(folder);
    ::close(folder);
  }
}

}  // namespace

std::ifstream open_input(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError("{} is a folder, not a file", path.string());
  }
  std::ifstream stream(path, std::ios::binary);
  if (!stream) {
    throw InputError("cannot read {}: {}", path.string(), std::strerror(errno));
  }
  return stream;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t largest_mb) {
  std::ifstream stream = open_input(path);
  const auto require_room = [&](std::uintmax_t size) {
    if (size > largest_mb << 20) {
      throw InputError("{} is larger than {} MB, the limit for such a file", path.string(),
                       largest_mb);
    }
  };
  // A pipe tells its size only by being read.
  const std::uintmax_t size =
      std::filesystem::is_regular_file(path) ? std::filesystem::file_size(path) : 0;
  require_room(size);
  std::string bytes;
  bytes.reserve(size);
  std::array<char, 1 << 16> block{};
  while (stream.read(block.data(), block.size()).gcount() > 0) {
    require_room(bytes.size() + stream.gcount());
    bytes.append(block.data(), stream.gcount());
  }
  return to_utf8(bytes);
}

bool is_disk_full(int error_number) { return error_number == ENOSPC || error_number == EDQUOT; }

OutputFile::OutputFile(std::filesystem::path path)
    : path_(std::move(path)), stream_(path_, std::ios::binary) {
  check();
}

void OutputFile::write(std::string_view bytes) {
  stream_.write(bytes.data(), std::ssize(bytes));
  check();
}

void OutputFile::flush() {
  stream_.flush();
  check();
}

void OutputFile::check() {
  if (!stream_) {
    throw RunError("cannot write {}: {}", path_.string(), std::strerror(errno));
  }
}

bool make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  const bool is_new = std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError("cannot make the folder {}: {}", folder.string(), error.message());
  }
  return is_new;
}

void replace_file(const std::filesystem::path& path, std::string_view text) {
  replace(path, text, 0666);
}

void replace_private_file(const std::filesystem::path& path, std::string_view text) {
  replace(path, text, 0600);
}

void refuse_to_overwrite(const std::filesystem::path& path) {
  if (std::filesystem::exists(path)) {
    throw InputError("{} already exists; choose another name, or add --overwrite", path.string());
  }
}

void refuse_to_write_over_input(const std::filesystem::path& output,
                                const std::filesystem::path& input) {
  if (std::error_code ignored; std::filesystem::equivalent(output, input, ignored)) {
    throw InputError("{} is also an input; choose another name", output.string());
  }
}

void allow_many_open_files() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

}  // namespace talkaround
