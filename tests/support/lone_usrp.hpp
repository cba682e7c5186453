#pragma once

#include <thread>

#include "air/hub.hpp"
#include "tests/support/private_network.hpp"
#include "virtual_usrp/device.hpp"

namespace talkaround::test {

/// For a virtual USRP in the test's own process, alone on an air.
class LoneUsrp : public InPrivateNetwork {
 protected:
  /// Between two steps of the synthesiser.
  static constexpr double air_hz = 446.1003e6;

  static void ignore(const std::string& /*notice*/) {}

  static std::string args_with(const std::string& more) {
    virtual_usrp::register_device();
    return "type=virtual,air=inproc://uhd,node=a," + more;
  }

  void start_air(const std::vector<air::Interferer>& interferers = {}) {
    hub_.emplace(
        air::World{.frequency_hz = air_hz, .sites = {{"a", {1'000'000}, {}, {}, interferers}}},
        air::HubSettings{.address = "inproc://uhd",
                         .duration_s = INFINITY,
                         .keeps_wall_time = true,
                         .patience = 60s},
        ignore);
    thread_ = std::jthread([this](const std::stop_token& stop) { hub_->run(stop, [](double) {}); });
  }

 private:
  std::optional<air::Hub> hub_;
  std::jthread thread_;
};

}  // namespace talkaround::test
