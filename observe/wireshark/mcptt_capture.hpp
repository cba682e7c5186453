#pragma once

#include "core/pcap.hpp"
#include "mac/format/messages.hpp"
#include "observe/event.hpp"

namespace talkaround::observe {

/// The message as TS 24.380, clause 8, has it.
Bytes mcptt_rtcp_of(const mac::Mcptt& message);

/// Writes the messages of the `mcptt` floor to a pcap file, each as its writer sent it. A run with
/// none leaves no file.
class McpttCapture {
 public:
  explicit McpttCapture(std::filesystem::path file) : path_(std::move(file)) {}

  /// Takes the lines of events.jsonl.
  void add(const Event& event);
  void flush();

 private:
  std::filesystem::path path_;
  std::optional<UdpCapture> file_;
};

}  // namespace talkaround::observe
