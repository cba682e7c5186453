#pragma once

#include <gtest/gtest.h>

#include "flowgraphs/profile.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::test {

/// A suite that runs once for each profile.
class EachProfile : public testing::TestWithParam<std::string> {
 public:
  static const flowgraphs::Profile& profile() { return settings::find_profile(GetParam()); }

  static auto all() { return testing::Values("wide", "wide-opus", "narrow"); }

  static std::string name(const testing::TestParamInfo<std::string>& info) {
    return info.param == "wide-opus" ? "wide_opus" : info.param;
  }
};

}  // namespace talkaround::test
