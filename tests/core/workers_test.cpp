#include "core/workers.hpp"

#include <gmock/gmock.h>

#include "core/error.hpp"

namespace talkaround {
namespace {

TEST(Workers, DoEachJobOnceAndTellTheFirstFailure) {
  Workers workers(4);
  std::vector<int> done(1000);
  const auto fail_some = [&](std::size_t index) {
    ++done[index];
    if (index % 300 == 299) {
      throw RunError("job {}", index);
    }
  };
  EXPECT_THAT([&] { workers.for_each(done.size(), fail_some); },
              testing::ThrowsMessage<RunError>(testing::StrEq("job 299")));
  workers.for_each(done.size(), [&](std::size_t index) { ++done[index]; });
  EXPECT_THAT(done, testing::Each(2));
}

}  // namespace
}  // namespace talkaround
