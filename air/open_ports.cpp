#include "air/open_ports.hpp"

namespace talkaround::air {

OpenPorts::OpenPorts(const std::vector<PortSetting>& monitors,
                     const std::vector<PortSetting>& injectors) {
  for (const auto& [site, address] : monitors) {
    monitors_.emplace(site, address);
  }
  for (const auto& [site, address] : injectors) {
    injectors_.emplace(site, address);
  }
}

void OpenPorts::inject(Medium& medium, double until_s) {
  for (auto& [site, injector] : injectors_) {
    const auto end = static_cast<SampleIndex>(medium.world().sites[site].clock.sample_at(until_s));
    const SampleIndex first = std::exchange(injector.next, end).value_or(end);
    if (const std::vector<Sample> samples = injector.port.take(end - first); !samples.empty()) {
      medium.transmit(site, first, samples);
    }
  }
}

void OpenPorts::publish(std::size_t site, std::span<const Sample> samples) {
  for (auto [monitor, end] = monitors_.equal_range(site); monitor != end; ++monitor) {
    monitor->second.send(samples);
  }
}

bool OpenPorts::injects_at(std::size_t site) const { return injectors_.contains(site); }

void OpenPorts::report_losses(const World& world, const NoticeHandler& on_notice) const {
  for (const auto& [site, monitor] : monitors_) {
    on_notice(fmt::format("the monitor at {} dropped {} samples", world.sites[site].name,
                          monitor.dropped_samples()));
  }
  for (const auto& [site, injector] : injectors_) {
    on_notice(fmt::format("the injector at {} {}", world.sites[site].name,
                          injector.port.has_had_any() ? fmt::format("was short of {} samples",
                                                                    injector.port.missing_samples())
                                                      : "sent nothing"));
  }
}

}  // namespace talkaround::air
