#include "core/spooled_file.hpp"

#include <fcntl.h>

#include <cstring>

#include "core/error.hpp"

namespace talkaround {

Descriptor hold_pipe(const std::filesystem::path& pipe) {
  Descriptor held(::open(pipe.c_str(), O_WRONLY | O_NONBLOCK));
  if (!held.is_open()) {
    throw RunError("{}", errno == ENXIO ? "nobody reads it" : std::strerror(errno));
  }
  return held;
}

std::filesystem::path first_unused_name(const std::filesystem::path& file) {
  std::filesystem::path next = file;
  for (int number = 2; std::filesystem::exists(next) && !std::filesystem::is_empty(next);
       ++number) {
    next = file.parent_path() /
           fmt::format("{}-{}{}", file.stem().string(), number, file.extension().string());
  }
  return next;
}

}  // namespace talkaround
