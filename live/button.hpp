#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <set>

#include "core/descriptor.hpp"
#include "core/notices.hpp"

struct libevdev;

namespace talkaround::live {

/// A foot switch or a GPIO key, as an input device of Linux. One that is absent is looked for
/// again, and counts as let go meanwhile.
class Button {
 public:
  using ChangeHandler = std::function<void(bool is_down)>;

  /// `key` is a name such as KEY_F13, or empty for any. Throws an InputError if a device is there
  /// and cannot serve.
  Button(std::filesystem::path device, const std::string& key, NoticeHandler on_notice);

  /// Call it often. It never waits.
  void service(const ChangeHandler& on_change);
  /// While the device is away. Otherwise empty.
  const std::string& warning() const { return warning_; }

 private:
  /// Returns why it could not.
  std::string open();
  void read(const ChangeHandler& on_change);
  void warn(const std::string& cause);

  std::filesystem::path path_;
  std::optional<unsigned> code_;
  NoticeHandler on_notice_;
  Descriptor file_;
  std::unique_ptr<libevdev, void (*)(libevdev*)> device_;
  /// Those that were seen to go down. One that is down when it is plugged in may be stuck.
  std::set<unsigned> held_;
  std::chrono::steady_clock::time_point next_look_;
  std::string warning_;
};

}  // namespace talkaround::live
