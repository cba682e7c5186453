#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <utility>

namespace talkaround {

/// A failure whose message is written for the user.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  explicit Error(fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)) {}
};

/// The user's arguments or files are wrong. The program exits with status 2.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The input was fine but the work could not be done. The program exits with status 1.
class RunError : public Error {
 public:
  using Error::Error;
};

}  // namespace talkaround
