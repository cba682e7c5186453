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

/// A local socket that only its owner can open. Each connection brings one line and gets one back.
class ControlServer {
 public:
  explicit ControlServer(std::filesystem::path path);
  ControlServer(const ControlServer&) = delete;
  ControlServer& operator=(const ControlServer&) = delete;
  ~ControlServer();

  /// Answers the callers whose lines have come, and waits for none.
  void service(const std::function<std::string(const std::string&)>& answer);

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
};

std::string ask_node(const std::filesystem::path& socket, const std::string& request);

}  // namespace talkaround::live
