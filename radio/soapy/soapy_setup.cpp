#include "radio/soapy/soapy_setup.hpp"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>

#include "radio/device/set_up.hpp"
#include "radio/soapy/soapy_traits.hpp"

namespace talkaround::radio {
namespace {

// A device's own filters roll off towards the edges of its band.
constexpr double usable_share_of_band = 0.8;
constexpr double widest_signal_hz = 200e3;

Limits limits_of(const SoapySDR::Range& range) { return {range.minimum(), range.maximum()}; }

Limits limits_of(const SoapySDR::RangeList& ranges) {
  return ranges.empty() ? RadioTraits().frequency_hz
                        : Limits{ranges.front().minimum(), ranges.back().maximum()};
}

/// The lowest on offer that is high enough, or else the highest.
double offered_from(double wanted, const SoapySDR::RangeList& ranges) {
  std::vector<double> offers;
  for (const SoapySDR::Range& range : ranges) {
    offers.push_back(std::clamp(wanted, range.minimum(), range.maximum()));
  }
  std::ranges::sort(offers);
  const auto enough = std::ranges::lower_bound(offers, wanted);
  return offers.empty() ? wanted : *(enough == offers.end() ? enough - 1 : enough);
}

double rate_that_holds(double offset_hz) {
  return (2 * std::abs(offset_hz) + widest_signal_hz) / usable_share_of_band;
}

/// Ours times a power of two, which most converters can give.
double default_rate_hz(double lo_offset_hz) {
  return sample_rate_hz *
         std::exp2(std::ceil(std::log2(rate_that_holds(lo_offset_hz) / sample_rate_hz)));
}

std::string advice_for_module(const std::string& module) {
  if (!SoapySDR::Registry::listFindFunctions().contains(module)) {
    return fmt::format(
        "SoapySDR has no driver \"{}\". Install soapysdr-module-{}; `SoapySDRUtil --info` lists "
        "the drivers that it has",
        module, module == "lime" ? "lms7" : module);
  }
  return fmt::format(
      "Things to check:\n"
      "  - Does `SoapySDRUtil --find=driver={}` show it? Try another cable and a USB 3 port.\n"
      "  - May this user open it? Install its udev rules, then plug it in again.\n"
      "  - Is another program using it?",
      module);
}

// SoapySDR's own way begins with the module's search, which scans the network whatever it is given,
// and answers for ever with what it found first.
std::shared_ptr<SoapySDR::Device> open_pluto(SoapySDR::Kwargs args) {
  if (!args.contains("hostname")) {
    args.emplace("uri", args.contains("addr") ? "ip:" + args.at("addr") : "usb:");
  }
  SoapySDR::loadModules();
  const SoapySDR::MakeFunctions makers = SoapySDR::Registry::listMakeFunctions();
  if (!makers.contains(args.at("driver"))) {
    throw RunError("no such device was found");
  }
  return std::shared_ptr<SoapySDR::Device>(makers.at(args.at("driver"))(args));
}

}  // namespace

std::shared_ptr<SoapySDR::Device> find_soapy_device(const std::string& args) try {
  if (device_argument(args, "driver") == "plutosdr") {
    return open_pluto(SoapySDR::KwargsFromString(args));
  }
  // Some modules would open any device of theirs if none matches.
  if (SoapySDR::Device::enumerate(with_built_in_usrp(args)).empty()) {
    throw RunError("no such device was found");
  }
  return {SoapySDR::Device::make(with_built_in_usrp(args)),
          [](SoapySDR::Device* device) { SoapySDR::Device::unmake(device); }};
} catch (const std::exception& error) {
  throw RunError("cannot open \"{}\": {}. {}", args, error.what(),
                 advice_for_module(device_argument(args, "driver")));
}

void choose_soapy_clock(SoapySDR::Device& device, const RadioSettings& settings,
                        const NoticeHandler& on_notice) {
  if (settings.time_source != Reference::internal) {
    throw InputError(
        "radio.time_source = \"{}\": only the uhd driver sets the time at a pulse, and nodes do "
        "not need it",
        name_of(settings.time_source));
  }
  if (settings.clock_source == Reference::internal) {
    return;
  }
  const Names offered = device.listClockSources();
  if (offered.empty() && device_argument(settings.args, "driver") == "bladerf") {
    throw InputError(
        "radio.clock_source = \"{}\": this bladeRF or its module cannot choose a reference. That "
        "takes a bladeRF 2.0, and a later SoapyBladeRF than Debian 12's 0.4.1",
        name_of(settings.clock_source));
  }
  // That is a bladeRF's name for its reference input.
  const std::string source =
      settings.clock_source == Reference::external && contains(offered, "ref_in")
          ? "ref_in"
          : name_of(settings.clock_source);
  require_offered("clock_source", source, offered);
  device.setClockSource(source);
  if (contains(device.listSensors(), "ref_locked")) {
    wait_for(settings, on_notice, "a lock to the 10 MHz reference", settings.lock_timeout,
             [&] { return device.readSensor("ref_locked") == "true"; });
  } else {
    on_notice("the radio has no ref_locked sensor, so its lock is taken on trust");
  }
}

void set_up_soapy_chain(SoapySDR::Device& device, int direction, const RadioSettings& settings,
                        const NoticeHandler& on_notice) {
  const bool receives = direction == SOAPY_SDR_RX;
  const std::string prefix = receives ? "rx_" : "tx_";
  if (!settings.subdev.empty()) {
    device.setFrontendMapping(direction, settings.subdev);
  }
  const double needed_hz = default_rate_hz(settings.lo_offset_hz);
  const double rate_hz = offered_from(
      settings.device_rate_hz > 0 ? settings.device_rate_hz
                                  : std::max(needed_hz, soapy_quirks(settings.args).least_rate_hz),
      device.getSampleRateRange(direction, 0));
  device.setSampleRate(direction, 0, rate_hz);
  require_usable_rate(device.getSampleRate(direction, 0));
  if (const auto widths = device.getBandwidthRange(direction, 0); !widths.empty()) {
    device.setBandwidth(direction, 0, offered_from(std::min(needed_hz, rate_hz), widths));
  }
  if (const std::string& antenna = receives ? settings.rx_antenna : settings.tx_antenna;
      !antenna.empty()) {
    require_offered(prefix + "antenna", antenna, device.listAntennas(direction, 0));
    device.setAntenna(direction, 0, antenna);
  }
  // Automatic gain would change the level within a burst.
  if (device.hasGainMode(direction, 0)) {
    device.setGainMode(direction, 0, false);
  }
  // Tuned first, since the range of gain may depend on the frequency.
  require_within("frequency_hz", settings.frequency_hz,
                 limits_of(device.getFrequencyRange(direction, 0)));
  tune_soapy_chain(device, direction, settings, settings.frequency_hz);
  const double gain_db = receives ? settings.rx_gain_db : settings.tx_gain_db;
  require_within(prefix + "gain_db", gain_db, limits_of(device.getGainRange(direction, 0)));
  device.setGain(direction, 0, gain_db);
  report_rounding(on_notice, prefix + "gain_db", gain_db, device.getGain(direction, 0));
}

StreamShape soapy_stream_shape(SoapySDR::Device& device, int direction, double frequency_hz) {
  return {device.getSampleRate(direction, 0), frequency_hz - device.getFrequency(direction, 0)};
}

void tune_soapy_chain(SoapySDR::Device& device, int direction, const RadioSettings& settings,
                      double frequency_hz) {
  device.setFrequency(direction, 0, frequency_hz + settings.lo_offset_hz);
  const StreamShape shape = soapy_stream_shape(device, direction, frequency_hz);
  if (2 * std::abs(shape.offset_hz) + widest_signal_hz > shape.rate_hz) {
    throw InputError(
        "the radio is tuned {:.0f} Hz from the channel, which puts that outside its {:.0f} samples "
        "a second; lower radio.lo_offset_hz, or raise radio.sample_rate_hz",
        std::abs(shape.offset_hz), shape.rate_hz);
  }
}

Description describe_soapy_device(SoapySDR::Device& device, bool has_hardware_time) {
  Description rows{
      {"radio", fmt::format("{}, through SoapySDR", device.getHardwareKey())},
      {"sample rate", fmt::format("{:g} kS/s", device.getSampleRate(SOAPY_SDR_RX, 0) / 1e3)},
      {"frequencies", span_text(limits_of(device.getFrequencyRange(SOAPY_SDR_RX, 0)), 1e6, "MHz")},
      {"hardware time", has_hardware_time ? "yes" : "no, so it can only listen"}};
  for (const auto& [direction, name] :
       {std::pair(SOAPY_SDR_RX, "receive"), std::pair(SOAPY_SDR_TX, "transmit")}) {
    if (device.getNumChannels(direction) > 0) {
      rows.push_back({fmt::format("{} gain", name),
                      span_text(limits_of(device.getGainRange(direction, 0)), 1, "dB")});
      rows.push_back({fmt::format("{} antennas", name), listed(device.listAntennas(direction, 0))});
    }
  }
  rows.push_back({"clock sources", listed(device.listClockSources())});
  rows.push_back({"sensors", sensors_text(device.listSensors(), [&](const std::string& name) {
                    return device.readSensor(name);
                  })});
  return rows;
}

}  // namespace talkaround::radio
