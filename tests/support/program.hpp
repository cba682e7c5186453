#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

#include "core/scratch_folder.hpp"

namespace talkaround::test {

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

/// A shell command, with `talkaround` on its path. It is killed if the test leaves it running.
class Process {
 public:
  Process(const std::string& command, const std::filesystem::path& folder);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// Whether the text turns up in either output within a generous time.
  bool prints(const std::string& text, int times = 1) const;

  void signal(int number) const;
  pid_t pid() const { return pid_; }
  Outcome finish();

 private:
  ScratchFolder logs_;
  pid_t pid_;
};

/// An empty folder in which to work as a user would.
class Desk {
 public:
  std::filesystem::path operator/(const std::string& name) const { return folder_.path() / name; }

  void write(const std::string& name, std::string_view text) const;
  std::string read(const std::string& name) const;

  Process start(const std::string& command) const { return {command, folder_.path()}; }
  Outcome run(const std::string& command) const { return start(command).finish(); }
  /// For pipelines and lists of commands.
  Outcome run_script(const std::string& script) const;

 private:
  ScratchFolder folder_;
};

inline const std::filesystem::path source_folder = TALKAROUND_SOURCE;

}  // namespace talkaround::test
