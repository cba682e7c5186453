#pragma once

#include <termios.h>

#include <optional>

#include "core/descriptor.hpp"

namespace talkaround::cli {

/// Single key presses from the terminal, which is put back as it was afterwards.
class Keyboard {
 public:
  /// Gives no keys unless standard input is a terminal, with this program in its foreground.
  Keyboard();
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;
  ~Keyboard();

  bool is_present() const { return input_.is_open(); }
  std::optional<char> poll() const;

 private:
  Descriptor input_;
  termios before_{};
};

}  // namespace talkaround::cli
