// Preloaded into a program, this makes a named pipe answer as an input device with the keys KEY_A
// and KEY_B. A test then writes its events, and needs no /dev/uinput.
#include <linux/input.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdarg>
#include <cstring>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int ioctl(int descriptor, unsigned long request, ...) noexcept {
  std::va_list arguments;
  va_start(arguments, request);
  auto* bytes = va_arg(arguments, unsigned char*);
  va_end(arguments);
  struct stat file {};
  if (_IOC_TYPE(request) != 'E' || fstat(descriptor, &file) != 0 || !S_ISFIFO(file.st_mode)) {
    return static_cast<int>(syscall(SYS_ioctl, descriptor, request, bytes));
  }
  if (_IOC_DIR(request) == _IOC_READ) {
    std::memset(bytes, 0, _IOC_SIZE(request));
  }
  const auto set = [bytes](unsigned bit) {
    bytes[bit / 8] |= static_cast<unsigned char>(1U << bit % 8);
  };
  if (_IOC_NR(request) == _IOC_NR(EVIOCGBIT(0, 0))) {
    set(EV_SYN);
    set(EV_KEY);
  } else if (_IOC_NR(request) == _IOC_NR(EVIOCGBIT(EV_KEY, 0))) {
    set(KEY_A);
    set(KEY_B);
  }
  return 0;
}
