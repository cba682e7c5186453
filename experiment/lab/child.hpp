#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/descriptor.hpp"

namespace talkaround::experiment::lab {

/// Reads whole lines from a descriptor, and never waits.
class LineReader {
 public:
  explicit LineReader(Descriptor source = Descriptor()) : source_(std::move(source)) {}

  /// Takes what has come, and says whether anything had.
  bool listen();
  /// The last line needs no end.
  std::optional<std::string> next_line();
  bool has_ended() const { return !source_.is_open(); }

 private:
  Descriptor source_;
  std::string unread_;
  /// There is no line's end before this.
  std::size_t searched_ = 0;
};

/// Another program, run with no shell, that can never hold this one up. Ctrl-C does not reach it.
class Child {
 public:
  /// Throws a RunError if it cannot be started.
  Child(const std::vector<std::string>& command, const std::filesystem::path& folder);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  /// Ends it if it still runs.
  ~Child();

  void write(std::string_view text) { unwritten_ += text; }
  void close_input() { input_ = Descriptor(); }

  /// Writes and reads what can be. Says whether its standard output had anything.
  bool service();

  LineReader& output() { return output_; }
  LineReader& errors() { return errors_; }

  /// As a shell gives it, once it has ended and `service` has read all that it wrote.
  std::optional<int> status() const { return status_; }

 private:
  pid_t pid_ = 0;
  Descriptor input_;
  std::string unwritten_;
  std::size_t written_ = 0;
  LineReader output_;
  LineReader errors_;
  std::optional<int> status_;
};

}  // namespace talkaround::experiment::lab
