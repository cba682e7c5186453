#include "core/mailbox.hpp"

#include <gmock/gmock.h>

#include <stdexcept>

namespace talkaround {
namespace {

TEST(Mailbox, AHandlerThatThrowsLeavesOnlyWhatItHasNotHandled) {
  Mailbox<int> mailbox(4);
  for (const int item : {1, 2, 3}) {
    mailbox.post(item);
  }
  const auto fail_at_two = [](int item) {
    if (item == 2) {
      throw std::runtime_error("the disk is full");
    }
  };
  EXPECT_THROW(mailbox.collect(fail_at_two), std::runtime_error);

  std::vector<int> left;
  mailbox.collect([&](int item) { left.push_back(item); });
  EXPECT_THAT(left, testing::ElementsAre(2, 3));
}

TEST(Mailbox, CollectingEndsThoughItemsKeepComing) {
  Mailbox<int> mailbox(4);
  mailbox.post(0);
  int handled = 0;
  mailbox.collect([&](int item) {
    if (++handled < 10) {
      mailbox.post(item);
    }
  });
  EXPECT_EQ(handled, 1);
}

}  // namespace
}  // namespace talkaround
