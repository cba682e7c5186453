#include "radio/soapy/soapy_traits.hpp"

#include <map>

#include "radio/radio_settings.hpp"
#include "radio/uhd/usrp_model.hpp"

namespace talkaround::radio {
namespace {

/// By the name of its SoapySDR module, and from that module's source.
RadioTraits traits_of_module(const std::string& module) {
  const std::map<std::string, RadioTraits> known{
      {"lime",
       {.name = "a LimeSDR",
        .rx_antennas = {"LNAH", "LNAL", "LNAW", "LB1", "LB2", "NONE", "Auto"},
        .tx_antennas = {"BAND1", "BAND2", "NONE", "Auto"}}},
      {"bladerf", {.name = "a bladeRF", .rx_antennas = {"RX"}, .tx_antennas = {"TX"}}},
      {"plutosdr", {.name = "a Pluto", .has_hardware_time = false}},
      {"hackrf", {.name = "a HackRF", .has_hardware_time = false}},
      // Its module claims a clock, but only counts the samples that reach the host.
      {"rtlsdr", {.name = "an RTL-SDR", .has_hardware_time = false}}};
  const auto found = known.find(module);
  return found != known.end() ? found->second
                              : RadioTraits{fmt::format("the \"{}\" radio", module)};
}

}  // namespace

SoapyQuirks soapy_quirks(const std::string& args) {
  const std::map<std::string, SoapyQuirks> known{
      // It reports success for a late burst, and refuses one that starts in the last one's zeros.
      {"bladerf", {.sends_late_bursts = true, .fills_last_buffer = true}},
      {"lime", {.reads_clock_on_host = true, .underflows_while_idle = true}},
      {"hackrf", {.least_rate_hz = 8e6}}};
  const auto found = known.find(device_argument(args, "driver"));
  return found != known.end() ? found->second : SoapyQuirks();
}

RadioTraits soapy_traits(const std::string& args) {
  const std::string module = device_argument(args, "driver");
  if (module.empty()) {
    throw InputError(
        "must name a SoapySDR driver, as in \"driver=lime\", or SoapySDR would search by "
        "broadcast");
  }
  if (module == "uhd") {
    return usrp_traits(args);
  }
  if (module == "plutosdr" && !device_argument(args, "serial").empty()) {
    throw InputError(
        "a Pluto's module ignores a serial; give its addr, or in args the uri that `iio_info -s` "
        "shows");
  }
  RadioTraits traits = traits_of_module(module);
  // A module's gain is the sum of its stages, some of which attenuate.
  traits.rx_gain_db = traits.tx_gain_db = {-100, 120};
  return traits;
}

}  // namespace talkaround::radio
