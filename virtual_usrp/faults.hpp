#pragma once

#include <vector>

#include "core/names.hpp"

namespace talkaround::virtual_usrp {

enum class Fault {
  /// 20 ms of samples are lost, and the loss is flagged.
  overflow,
  /// The same with no flag: only the timestamps show it.
  gap,
  /// The stream goes quiet until it is started again.
  stall,
  bad_packet,
  /// For 100 ms, every packet reaches the transmitter too late.
  late,
  /// The next burst breaks off half way.
  underflow,
  /// The next `send` times out half way.
  short_write,
};

inline constexpr std::array<Named<Fault>, 7> fault_names{{{"overflow", Fault::overflow},
                                                          {"gap", Fault::gap},
                                                          {"stall", Fault::stall},
                                                          {"bad-packet", Fault::bad_packet},
                                                          {"late", Fault::late},
                                                          {"underflow", Fault::underflow},
                                                          {"short-write", Fault::short_write}}};

struct TimedFault {
  Fault fault;
  /// Since the device joined the air.
  double at_s;
};

/// As the device argument has them: "overflow@1.5+stall@3".
std::string format_faults(const std::vector<TimedFault>& faults);
std::vector<TimedFault> parse_faults(const std::string& text);

}  // namespace talkaround::virtual_usrp
