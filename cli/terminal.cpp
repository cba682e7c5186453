#include "cli/terminal.hpp"

#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <sstream>
#include <thread>

#include "core/error.hpp"
#include "core/spooler.hpp"
#include "core/text.hpp"

namespace talkaround::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto first_status_after = 1s;
constexpr auto terminal_interval = 200ms;
constexpr auto log_interval = 5s;
constexpr std::size_t most_waiting_notices = 4096;

bool starts_letter(char byte) { return (byte & 0xc0) != 0x80; }

std::size_t letters_in(const std::string& utf8) {
  return std::ranges::count_if(utf8, starts_letter);
}

/// Null until `never_wait_for_readers`. At the program's end it waits a little for what is left.
std::unique_ptr<Spooler> error_spooler;

// A caller that decodes it must not fail on a file's name, or on a library's quotation.
void write_to_standard_error(std::string_view bytes) {
  std::string text = well_formed(bytes);
  if (!error_spooler) {
    std::fputs(text.c_str(), stderr);
    return;
  }
  error_spooler->post(writing_to(STDERR_FILENO, std::move(text), "standard error"));
}

/// Whether all that was printed has been taken.
bool is_standard_error_read() {
  if (error_spooler) {
    error_spooler->service();
  }
  return !error_spooler || error_spooler->is_idle();
}

}  // namespace

void print_notice(const std::string& text) { write_to_standard_error(text + '\n'); }

void print_warning(const std::string& text) { print_notice("talkaround: warning: " + text); }

void print_error(const char* text) noexcept { print_notice(fmt::format("talkaround: {}", text)); }

void never_wait_for_readers() {
  std::signal(SIGPIPE, SIG_IGN);
  error_spooler = std::make_unique<Spooler>("standard error", most_waiting_notices, print_notice);
}

void print_last_words(const std::string& text) {
  // On a terminal, the status line must be gone first.
  for (int wait = 0; wait < 20 && !is_standard_error_read(); ++wait) {
    std::this_thread::sleep_for(10ms);
  }
  Spooler output("standard output", 1, print_notice);
  output.post(writing_to(STDOUT_FILENO, text, "standard output"));
  output.finish();
}

void flush_results() {
  if (std::fflush(stdout) != 0) {
    throw RunError("cannot write to standard output: {}", std::strerror(errno));
  }
}

std::string format_table(const std::vector<std::vector<std::string>>& rows,
                         std::string_view alignment, std::string_view indent) {
  std::vector<std::size_t> widths(alignment.size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], letters_in(row[column]));
    }
  }
  std::string table;
  for (const auto& row : rows) {
    std::string line(indent);
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - letters_in(row[column]), ' ');
      line += (alignment[column] == '<' ? row[column] + padding : padding + row[column]) + "  ";
    }
    table += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return table;
}

std::vector<std::string> first_lines(std::vector<std::string> lines, std::size_t most) {
  if (const std::size_t count = lines.size(); count > most) {
    lines.resize(most);
    lines.push_back(fmt::format("and {} more", count - most));
  }
  return lines;
}

StatusLine::StatusLine()
    : is_terminal_(isatty(STDERR_FILENO) != 0),
      next_(std::chrono::steady_clock::now() + first_status_after) {}

void StatusLine::show(const std::string& text) {
  if (!is_standard_error_read()) {
    return;
  }
  next_ = std::chrono::steady_clock::now() + (is_terminal_ ? terminal_interval : log_interval);
  if (!is_terminal_) {
    print_notice(text);
    return;
  }
  // A line that wrapped could not be redrawn.
  winsize size{};
  const int columns =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 200;
  clear();
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line); ++lines_shown_) {
    write_to_standard_error((lines_shown_ > 0 ? "\n" : "") + first_bytes(line, columns - 1));
  }
}

void StatusLine::clear() {
  for (; lines_shown_ > 0; --lines_shown_) {
    write_to_standard_error(lines_shown_ > 1 ? "\r\033[K\033[A" : "\r\033[K");
  }
}

void StatusLine::interrupt(const std::string& notice) {
  clear();
  print_notice(notice);
}

std::stop_token stop_on_signals() {
  static const std::stop_token token = [] {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      sigaddset(&signals, signal);
    }
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    std::stop_source source;
    termios terminal{};
    const bool has_terminal =
        tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &terminal) == 0;
    std::thread([=]() mutable {
      int signal = 0;
      sigwait(&signals, &signal);
      source.request_stop();
      // `timeout` and some shells deliver one signal twice.
      const auto first = std::chrono::steady_clock::now();
      while (sigwait(&signals, &signal) == 0 && std::chrono::steady_clock::now() - first < 500ms) {
      }
      if (has_terminal) {
        tcsetattr(STDIN_FILENO, TCSANOW, &terminal);
      }
      _exit(128 + signal);
    }).detach();
    return source.get_token();
  }();
  return token;
}

void print_plugins(const std::vector<std::filesystem::path>& files) {
  for (const std::filesystem::path& file : files) {
    fmt::print("  it names the plug-in {}, whose code will run with your rights\n", file.string());
  }
}

}  // namespace talkaround::cli
