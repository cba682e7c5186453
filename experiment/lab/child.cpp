#include "experiment/lab/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>

#include "core/error.hpp"

namespace talkaround::experiment::lab {
namespace {

// So that a program that never stops writing cannot keep its reader from all else.
constexpr int most_blocks_at_once = 64;

struct Channel {
  Descriptor ours;
  Descriptor theirs;
};

/// Its input is a socket, since only that can be written to with no risk of SIGPIPE.
Channel open_channel(bool is_input) {
  std::array<int, 2> ends{};
  if ((is_input ? socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data())
                : pipe2(ends.data(), O_CLOEXEC)) != 0) {
    throw RunError("cannot make a pipe: {}", std::strerror(errno));
  }
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

}  // namespace

bool LineReader::listen() {
  const std::size_t before = unread_.size();
  std::array<char, 65'536> block;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (int blocks = 0; blocks < most_blocks_at_once && source_.is_open() && source_.can_read();
       ++blocks) {
    const ssize_t count = ::read(source_.number(), block.data(), block.size());
    if (count > 0) {
      unread_.append(block.data(), count);
    } else {
      source_ = Descriptor();
    }
  }
  return unread_.size() > before;
}

std::optional<std::string> LineReader::next_line() {
  const std::size_t end = unread_.find('\n', searched_);
  if (end == std::string::npos && (!has_ended() || unread_.empty())) {
    searched_ = unread_.size();
    return std::nullopt;
  }
  std::string line = unread_.substr(0, end);
  unread_.erase(0, line.size() + 1);
  searched_ = 0;
  return line;
}

Child::Child(const std::vector<std::string>& command, const std::filesystem::path& folder) {
  std::array channels{open_channel(true), open_channel(false), open_channel(false)};
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < std::ssize(channels); ++stream) {
    posix_spawn_file_actions_adddup2(&actions, channels.at(stream).theirs.number(), stream);
  }
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  // The mask of a new attribute is empty, where this program's blocks the signals that stop it.
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
  std::vector<std::string> words = command;
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const int error =
      posix_spawnp(&pid_, words.front().c_str(), &actions, &attributes, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) {
    throw RunError("cannot run {} in {}: {}", command.front(), folder.string(),
                   std::strerror(error));
  }
  input_ = std::move(channels[0].ours);
  output_ = LineReader(std::move(channels[1].ours));
  errors_ = LineReader(std::move(channels[2].ours));
}

Child::~Child() {
  if (!status_) {
    kill(-pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
}

bool Child::service() {
  while (written_ < unwritten_.size()) {
    const ssize_t count = ::send(input_.number(), &unwritten_[written_],
                                 unwritten_.size() - written_, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count <= 0) {
      break;
    }
    written_ += count;
  }
  if (written_ == unwritten_.size()) {
    unwritten_.erase(0, std::exchange(written_, 0));
  }
  if (int ending = 0; !status_ && waitpid(pid_, &ending, WNOHANG) == pid_) {
    status_ = WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending);
  }
  errors_.listen();
  return output_.listen();
}

}  // namespace talkaround::experiment::lab
