#include <gmock/gmock.h>
#include <sys/resource.h>

#include <regex>

namespace {

/// Tests that only compute take the time that those on the wall clock leave, so all can run at
/// once.
class Courtesy : public testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& test) override {
    const std::regex on_wall_clock(
        "tests/(cli|live|radio|virtual_usrp)/|/(gnuradio|hosts|hub|lab|logs)_test");
    if (!std::regex_search(test.file(), on_wall_clock)) {
      setpriority(PRIO_PROCESS, 0, PRIO_MAX);
    }
  }
};

}  // namespace

int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  testing::UnitTest::GetInstance()->listeners().Append(new Courtesy);
  return RUN_ALL_TESTS();
}
