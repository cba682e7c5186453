#pragma once

#include <stop_token>

#include "experiment/scenario/scenario.hpp"

namespace talkaround::experiment {

enum class RadioKind { loopback, virtual_usrp };

/// How long a run's hub and its radios wait for each other. A failure is noticed at once; this is
/// for a hang, on however slow a machine.
inline constexpr Duration run_patience = 60s;

std::unique_ptr<radio::Radio> open_scripted_radio(const Scenario& scenario, std::size_t index,
                                                  RadioKind kind, const std::string& address,
                                                  const std::stop_token& stop);

}  // namespace talkaround::experiment
