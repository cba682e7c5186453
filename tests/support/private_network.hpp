#pragma once

#include <gtest/gtest.h>

namespace talkaround::test {

/// Moves the test, and all that it starts, into a network namespace of its own with only loopback.
/// UHD's discovery can then reach nothing, and fixed ports are free.
class InPrivateNetwork : public testing::Test {
 protected:
  void SetUp() override;
};

}  // namespace talkaround::test
