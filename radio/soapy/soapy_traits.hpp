#pragma once

#include "radio/radio_traits.hpp"

namespace talkaround::radio {

/// Where a module does not do what SoapySDR's interface promises, by that module's source.
struct SoapyQuirks {
  bool sends_late_bursts = false;
  bool fills_last_buffer = false;
  /// Its `getHardwareTime` gives the time of the newest packet on the host.
  bool reads_clock_on_host = false;
  bool underflows_while_idle = false;
  /// Below this rate its filter lets neighbours alias into the channel.
  double least_rate_hz = 0;
};

SoapyQuirks soapy_quirks(const std::string& args);

/// Of the device that these SoapySDR arguments name. Throws an InputError if they name none.
RadioTraits soapy_traits(const std::string& args);

}  // namespace talkaround::radio
