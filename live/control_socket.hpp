#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/descriptor.hpp"

namespace talkaround::live {

/// Where the node of this name listens, in a folder that only this user can open.
std::filesystem::path control_socket_of(const std::string& name);

/// The socket of the only node that this user runs. Throws an InputError if there are more or none.
std::filesystem::path only_control_socket();

struct Answer {
  std::string line;
  /// If it is set, the connection is kept, and this is called when the caller closes it or dies.
  std::function<void()> on_hang_up;
};

/// A local socket that only its owner can open. Each connection brings one line and gets one back.
class ControlServer {
 public:
  explicit ControlServer(std::filesystem::path path);
  ControlServer(const ControlServer&) = delete;
  ControlServer& operator=(const ControlServer&) = delete;
  ~ControlServer();

  /// Answers the callers whose lines have come, and waits for none.
  void service(const std::function<Answer(const std::string&)>& answer);

 private:
  struct Caller {
    Descriptor socket;
    std::string line;
    std::chrono::steady_clock::time_point last_heard;

    /// Whether its line is whole, or as much of it as will come.
    bool listen();
  };

  std::filesystem::path path_;
  Descriptor socket_;
  std::vector<Caller> callers_;
  std::vector<std::pair<Descriptor, std::function<void()>>> holders_;
};

/// The answer, and the connection by which a request that holds lasts.
std::pair<std::string, Descriptor> ask_node(const std::filesystem::path& socket,
                                            const std::string& request);

}  // namespace talkaround::live
