#include "tests/support/private_network.hpp"

#include <sched.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

namespace talkaround::test {

void InPrivateNetwork::SetUp() {
  const uid_t user = geteuid();
  const gid_t group = getegid();
  if (unshare(CLONE_NEWNET) != 0) {
    // An ordinary user may, as root of a user namespace. That needs a process with one thread.
    ASSERT_EQ(unshare(CLONE_NEWUSER | CLONE_NEWNET), 0)
        << "cannot make a network namespace: " << std::strerror(errno);
    std::ofstream("/proc/self/setgroups") << "deny";
    std::ofstream("/proc/self/uid_map") << "0 " << user << " 1";
    std::ofstream("/proc/self/gid_map") << "0 " << group << " 1";
  }
  ASSERT_EQ(std::system("ip link set lo up"), 0);
}

}  // namespace talkaround::test
