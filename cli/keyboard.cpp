#include "cli/keyboard.hpp"

namespace talkaround::cli {

Keyboard::Keyboard() {
  if (tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &before_) == 0) {
    input_ = Descriptor(dup(STDIN_FILENO));
    termios unbuffered = before_;
    unbuffered.c_lflag &= ~(ICANON | ECHO);
    tcsetattr(input_.number(), TCSANOW, &unbuffered);
  }
}

Keyboard::~Keyboard() {
  if (is_present()) {
    tcsetattr(input_.number(), TCSANOW, &before_);
  }
}

std::optional<char> Keyboard::poll() const {
  char key = 0;
  // A program that was put in the background would be stopped for reading.
  const bool has_key = is_present() && tcgetpgrp(input_.number()) == getpgrp() &&
                       input_.can_read() && read(input_.number(), &key, 1) == 1;
  return has_key ? std::optional(key) : std::nullopt;
}

}  // namespace talkaround::cli
