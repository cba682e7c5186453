#pragma once

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <thread>

#include "tests/support/private_network.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {

inline const std::string configs = (source_folder / "hw-configs").string();
inline const std::string loopback = " --hw " + configs + "/loopback.toml";
inline const std::string virtual_usrp = " --hw " + configs + "/virtual-usrp.toml";

/// Programs started by hand, on an air with sites a, b and c in a row.
class Live : public InPrivateNetwork {
 protected:
  void SetUp() override {
    InPrivateNetwork::SetUp();
    ASSERT_FALSE(HasFatalFailure());
    desk.write("air.toml", chain + "duration_s = 200");
    desk.run("talkaround keygen --out group.key");
    start_air();
  }

  /// Kills the one that was running.
  void start_air(const std::string& options = "") {
    air.emplace("talkaround air air.toml --patience-s 30 " + options, desk / "");
    ASSERT_TRUE(air->prints("The air is at"));
  }

  static std::string member(const std::string& name) {
    return fmt::format(" --key group.key --name {} --id {} ", name, name[0] - 'a' + 1);
  }

  static std::string node(const std::string& name,
                          const std::string& more = "--mic none --speaker none",
                          const std::string& radio = loopback) {
    return "talkaround node" + radio + member(name) + more;
  }

  nlohmann::json status(const std::string& name) const {
    return nlohmann::json::parse(desk.run("talkaround ctl status --json --node " + name).out);
  }

  static bool eventually(const std::function<bool()>& holds) {
    for (int attempt = 0; attempt < 1200; ++attempt) {
      if (holds()) {
        return true;
      }
      std::this_thread::sleep_for(50ms);
    }
    return false;
  }

  bool plays(const std::string& name, int frames) const {
    return eventually([&] { return status(name).at("frames_played") >= frames; });
  }

  /// The answer to one request of the user ann, in a new session that is attached to "group".
  std::string ask_as_ann(const std::string& request) const {
    return desk
        .run_script(
            "c='curl -sS -b jar -c jar http://127.0.0.1:8080'\n"
            "$c/session --digest -u ann:secret -o session\n"
            "$c/groups -X PUT -d '{\"groups\": [\"group\"]}' -o attached\n$c" +
            request)
        .out;
  }

  Desk desk;
  std::optional<Process> air;
};

}  // namespace talkaround::test
