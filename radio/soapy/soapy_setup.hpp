#pragma once

#include <memory>

#include "core/notices.hpp"
#include "radio/device/device.hpp"
#include "radio/radio_settings.hpp"

namespace SoapySDR {
class Device;
}

namespace talkaround::radio {

/// Throws a RunError that says what to check.
std::shared_ptr<SoapySDR::Device> find_soapy_device(const std::string& args);

void choose_soapy_clock(SoapySDR::Device& device, const RadioSettings& settings,
                        const NoticeHandler& on_notice);

/// Sets the rate, filter, antenna, frequency and gain of SOAPY_SDR_RX or SOAPY_SDR_TX.
void set_up_soapy_chain(SoapySDR::Device& device, int direction, const RadioSettings& settings,
                        const NoticeHandler& on_notice);

/// Tunes the whole stream `lo_offset_hz` away, and leaves the last step to the host. Most of these
/// devices have no digital mixer, and the modules of the rest disagree on how to ask for it.
void tune_soapy_chain(SoapySDR::Device& device, int direction, const RadioSettings& settings,
                      double frequency_hz);

/// For a channel at this frequency.
StreamShape soapy_stream_shape(SoapySDR::Device& device, int direction, double frequency_hz);

Description describe_soapy_device(SoapySDR::Device& device, bool has_hardware_time);

}  // namespace talkaround::radio
