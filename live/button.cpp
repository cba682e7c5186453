#include "live/button.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <libevdev/libevdev.h>

#include <cstring>

#include "core/error.hpp"

namespace talkaround::live {
namespace {

constexpr std::chrono::milliseconds device_look_interval{500};

}  // namespace

Button::Button(std::filesystem::path device, const std::string& key, NoticeHandler on_notice)
    : path_(std::move(device)), on_notice_(std::move(on_notice)), device_(nullptr, libevdev_free) {
  if (!key.empty()) {
    const int code = libevdev_event_code_from_name(EV_KEY, key.c_str());
    if (code < 0) {
      throw InputError("node.button_key: \"{}\" is no key's name; evtest shows them, as KEY_F13",
                       key);
    }
    code_ = code;
  }
  const std::string cause = open();
  if (std::error_code ignored; !cause.empty() && std::filesystem::exists(path_, ignored)) {
    throw InputError("node.button: {} {}", path_.string(), cause);
  }
  if (!cause.empty()) {
    warn(cause);
  }
}

std::string Button::open() {
  Descriptor file(::open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file.is_open()) {
    const int error = errno;
    return fmt::format("cannot be opened: {}{}", std::strerror(error),
                       error == EACCES ? "; add this user to the group input" : "");
  }
  libevdev* made = nullptr;
  if (libevdev_new_from_fd(file.number(), &made) < 0) {
    return "is no input device; those are in /dev/input/by-id and by-path";
  }
  decltype(device_) device(made, libevdev_free);
  if (code_ ? libevdev_has_event_code(made, EV_KEY, *code_) == 0
            : libevdev_has_event_type(made, EV_KEY) == 0) {
    return code_ ? "lacks the key of node.button_key" : "has no keys";
  }
  file_ = std::move(file);
  device_ = std::move(device);
  return "";
}

void Button::warn(const std::string& cause) {
  const std::string warning = fmt::format("the button {} {}", path_.string(), cause);
  if (std::exchange(warning_, warning) != warning) {
    on_notice_("warning: " + warning);
  }
}

void Button::service(const ChangeHandler& on_change) {
  if (const auto now = std::chrono::steady_clock::now(); !device_ && now >= next_look_) {
    next_look_ = now + device_look_interval;
    if (const std::string cause = open(); !cause.empty()) {
      warn(cause);
    } else {
      warning_.clear();
      on_notice_("the button works again");
    }
  }
  if (device_) {
    read(on_change);
  }
}

void Button::read(const ChangeHandler& on_change) {
  const auto change = [&](const auto& edit) {
    const bool was_down = !held_.empty();
    edit();
    if (was_down == held_.empty()) {
      on_change(!was_down);
    }
  };
  input_event event{};
  int status = 0;
  // After the kernel's buffer has overflowed, the library makes up what was missed.
  for (unsigned mode = LIBEVDEV_READ_FLAG_NORMAL;
       (status = libevdev_next_event(device_.get(), mode, &event)) >= 0;
       mode = status == LIBEVDEV_READ_STATUS_SYNC ? LIBEVDEV_READ_FLAG_SYNC
                                                  : LIBEVDEV_READ_FLAG_NORMAL) {
    const bool is_ours = event.type == EV_KEY && event.code == code_.value_or(event.code);
    if (is_ours && event.value == 1) {
      change([&] { held_.insert(event.code); });
    } else if (is_ours && event.value == 0) {
      change([&] { held_.erase(event.code); });
    }
  }
  if (status != -EAGAIN || file_.has_hung_up()) {
    device_.reset();
    file_ = Descriptor();
    change([this] { held_.clear(); });
    warn("has gone, and counts as let go");
  }
}

}  // namespace talkaround::live
