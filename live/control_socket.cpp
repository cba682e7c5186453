#include "live/control_socket.hpp"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "core/error.hpp"

namespace talkaround::live {
namespace {

namespace fs = std::filesystem;

// A request need not end with a newline.
constexpr std::chrono::milliseconds request_wait{100};
constexpr std::size_t most_callers = 64;
constexpr int answer_wait_ms = 20'000;
constexpr std::size_t longest_line = 1 << 17;

fs::path private_folder() {
  const char* runtime = std::getenv("XDG_RUNTIME_DIR");
  fs::path folder = runtime != nullptr && *runtime != '\0'
                        ? fs::path(runtime) / "talkaround"
                        : fs::temp_directory_path() / fmt::format("talkaround-{}", ::geteuid());
  ::mkdir(folder.c_str(), 0700);
  struct stat found {};
  if (::lstat(folder.c_str(), &found) != 0 || !S_ISDIR(found.st_mode) ||
      found.st_uid != ::geteuid() || (found.st_mode & 077) != 0) {
    throw RunError("{} must be a folder that only this user can open", folder.string());
  }
  return folder;
}

/// Binds or connects. Not open if that failed.
Descriptor attach(const fs::path& path, int (*action)(int, const sockaddr*, socklen_t)) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.string().size() >= sizeof address.sun_path) {
    throw InputError("the socket path {} is longer than {} bytes", path.string(),
                     sizeof address.sun_path - 1);
  }
  path.string().copy(address.sun_path, sizeof address.sun_path);
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0));
  // Before it has a name, so that there is no instant at which another user could open it.
  ::fchmod(socket.number(), 0600);
  const bool succeeded =
      action(socket.number(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
  return succeeded ? std::move(socket) : Descriptor();
}

std::string read_answer(const Descriptor& socket) {
  std::string line;
  char letter = 0;
  while (line.size() < longest_line && socket.can_read(answer_wait_ms) &&
         ::read(socket.number(), &letter, 1) == 1 && letter != '\n') {
    line += letter;
  }
  return line;
}

void write_line(const Descriptor& socket, const std::string& text) {
  const std::string line = text + '\n';
  ::send(socket.number(), line.data(), line.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
}

}  // namespace

fs::path control_socket_of(const std::string& name) { return private_folder() / (name + ".sock"); }

fs::path only_control_socket() {
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(private_folder())) {
    if (entry.is_socket() && attach(entry.path(), ::connect).is_open()) {
      names.push_back(entry.path().stem());
    }
  }
  std::ranges::sort(names);
  if (names.empty()) {
    throw RunError("no node is running; start one with `talkaround node`");
  }
  if (names.size() > 1) {
    throw InputError("several nodes are running; choose with --node: {}", fmt::join(names, ", "));
  }
  return control_socket_of(names[0]);
}

ControlServer::ControlServer(fs::path path) : path_(std::move(path)) {
  if (fs::is_socket(path_)) {
    if (attach(path_, ::connect).is_open()) {
      throw RunError("another node already listens on {}; give this one another --name",
                     path_.string());
    }
    fs::remove(path_);
  }
  socket_ = attach(path_, ::bind);
  if (!socket_.is_open() || ::listen(socket_.number(), SOMAXCONN) != 0) {
    throw RunError("cannot listen on {}: {}", path_.string(), std::strerror(errno));
  }
}

ControlServer::~ControlServer() { ::unlink(path_.c_str()); }

bool ControlServer::Caller::listen() {
  std::array<char, 4096> block{};
  const ssize_t count = ::recv(socket.number(), block.data(), block.size(), MSG_DONTWAIT);
  if (count < 0) {
    return std::chrono::steady_clock::now() - last_heard > request_wait;
  }
  last_heard = std::chrono::steady_clock::now();
  const std::string_view got(block.data(), count);
  line += got.substr(0, got.find('\n'));
  return got.empty() || got.find('\n') != std::string_view::npos || line.size() >= longest_line;
}

void ControlServer::service(const std::function<Answer(const std::string&)>& answer) {
  for (auto holder = holders_.begin(); holder != holders_.end();) {
    if (holder->first.has_hung_up()) {
      holder->second();
      holder = holders_.erase(holder);
    } else {
      ++holder;
    }
  }
  if (callers_.size() < most_callers) {
    if (Descriptor caller(::accept(socket_.number(), nullptr, nullptr)); caller.is_open()) {
      callers_.push_back({std::move(caller), "", std::chrono::steady_clock::now()});
    }
  }
  for (auto caller = callers_.begin(); caller != callers_.end();) {
    if (caller->listen()) {
      Answer given = answer(caller->line);
      write_line(caller->socket, given.line);
      if (given.on_hang_up) {
        holders_.emplace_back(std::move(caller->socket), std::move(given.on_hang_up));
      }
      caller = callers_.erase(caller);
    } else {
      ++caller;
    }
  }
}

std::pair<std::string, Descriptor> ask_node(const fs::path& socket, const std::string& request) {
  Descriptor node = attach(socket, ::connect);
  if (!node.is_open()) {
    throw RunError("no node answers at {}: {}", socket.string(), std::strerror(errno));
  }
  write_line(node, request);
  std::string answer = read_answer(node);
  if (answer.empty()) {
    throw RunError("the node at {} gave no answer", socket.string());
  }
  return {std::move(answer), std::move(node)};
}

}  // namespace talkaround::live
