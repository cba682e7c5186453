#pragma once

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

namespace talkaround::test {

/// For the survey commands that work on files.
class SurveyDesk : public testing::Test {
 protected:
  /// Of a command that must succeed.
  Outcome done(const std::string& arguments) const {
    Outcome outcome = desk.run("talkaround " + arguments);
    EXPECT_EQ(outcome.status, 0) << arguments << '\n' << outcome.err;
    return outcome;
  }

  nlohmann::json answer(const std::string& arguments) const {
    return nlohmann::json::parse(done("survey " + arguments + " --json").out);
  }

  void expect_refusal(const std::string& arguments, const std::string& cause) const {
    const Outcome outcome = desk.run("talkaround " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause)) << arguments;
  }

  /// Rewrites a CSV file with an awk program, which gets every row but the header.
  void edit(const std::string& from, const std::string& program, const std::string& to) const {
    const std::string awk = "awk -F, -v OFS=, -v CONVFMT=%.3f 'NR == 1 { print; next } ";
    ASSERT_EQ(desk.run_script(awk + program + "' " + from + " > " + to).status, 0);
  }

  Desk desk;
};

}  // namespace talkaround::test
