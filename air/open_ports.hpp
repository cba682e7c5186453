#pragma once

#include <map>

#include "air/medium.hpp"
#include "core/notices.hpp"
#include "radio/loopback/sample_ports.hpp"

namespace talkaround::air {

struct PortSetting {
  std::size_t site;
  std::string address;
};

/// Lets other programs listen and transmit at the sites, without taking part in the lockstep.
class OpenPorts {
 public:
  OpenPorts(const std::vector<PortSetting>& monitors, const std::vector<PortSetting>& injectors);

  /// Puts on the air all that the receivers will need up to this time.
  void inject(Medium& medium, double until_s);
  void publish(std::size_t site, std::span<const Sample> samples);

  bool injects_at(std::size_t site) const;
  void report_losses(const World& world, const NoticeHandler& on_notice) const;

 private:
  struct Injector {
    explicit Injector(const std::string& address) : port(address) {}

    radio::SamplePuller port;
    std::optional<SampleIndex> next;
  };

  std::multimap<std::size_t, radio::SamplePublisher> monitors_;
  std::multimap<std::size_t, Injector> injectors_;
};

}  // namespace talkaround::air
