#pragma once

#include <chrono>
#include <filesystem>
#include <stop_token>
#include <string>
#include <vector>

namespace talkaround::cli {

// These three go to standard error.
void print_notice(const std::string& text);
void print_warning(const std::string& text);
void print_error(const char* text) noexcept;

/// From now on standard error is written by a thread of its own, and a pipe that has lost its
/// reader ends nothing. For a program that must go on while its terminal is paused.
void never_wait_for_readers();

/// To standard output, unless that stalls.
void print_last_words(const std::string& text);

/// Throws if standard output could not take the results.
void flush_results();

/// Columns as wide as their cells. `alignment` has a '<' or a '>' for each.
std::string format_table(const std::vector<std::vector<std::string>>& rows,
                         std::string_view alignment, std::string_view indent = "");

/// At most so many, and then one that counts the rest.
std::vector<std::string> first_lines(std::vector<std::string> lines, std::size_t most);

/// Text on standard error that is redrawn in place on a terminal. A log gets it now and then.
class StatusLine {
 public:
  StatusLine();
  ~StatusLine() { clear(); }

  /// Whether it is time for `show`, so that the caller need not make the text each time.
  bool is_due() const { return std::chrono::steady_clock::now() >= next_; }
  void show(const std::string& text);
  void clear();

  /// Prints a notice that stays.
  void interrupt(const std::string& notice);

 private:
  bool is_terminal_;
  int lines_shown_ = 0;
  std::chrono::steady_clock::time_point next_;
};

/// From the first call on, Ctrl-C, SIGTERM and SIGHUP ask for a stop, and a second one ends the
/// program. Call it before any thread starts.
std::stop_token stop_on_signals();

/// For `check`, which loads none of them.
void print_plugins(const std::vector<std::filesystem::path>& files);

}  // namespace talkaround::cli
