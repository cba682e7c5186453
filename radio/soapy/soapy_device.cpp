#include "radio/soapy/soapy_device.hpp"

#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>

#include <SoapySDR/Device.hpp>

#include "radio/device/rate_converter.hpp"
#include "radio/soapy/soapy_setup.hpp"
#include "radio/soapy/soapy_traits.hpp"
#include "radio/uhd/usrp_model.hpp"

namespace talkaround::radio {
namespace {

// Radios that only listen hand their samples over in blocks of 60 ms and more.
constexpr Duration untimed_read_timeout = 500ms;

/// Dates the samples of a device that does not.
class SampleCounter {
 public:
  Instant date(std::size_t count, double rate_hz) {
    const auto now = std::chrono::steady_clock::now();
    // Nothing says how many were lost, and the host's clock is the best guess.
    if (std::exchange(has_lost_samples_, false) && last_read_) {
      counted_ +=
          nearest_tick(Instant{std::max<Duration>(now - *last_read_, longest_packet)}, rate_hz);
    }
    last_read_ = now;
    return time_of_tick(std::exchange(counted_, counted_ + static_cast<SampleIndex>(count)),
                        rate_hz);
  }

  void note_loss() { has_lost_samples_ = true; }

 private:
  SampleIndex counted_ = 0;
  bool has_lost_samples_ = false;
  std::optional<std::chrono::steady_clock::time_point> last_read_;
};

class SoapyDevice : public Device {
 public:
  SoapyDevice(const RadioSettings& settings, const RadioTraits& traits,
              const NoticeHandler& on_notice)
      : settings_(settings),
        quirks_(soapy_quirks(settings.args)),
        frequency_hz_(settings.frequency_hz),
        device_(find_soapy_device(settings.args)),
        has_hardware_time_(traits.has_hardware_time && device_->hasHardwareTime()) {
    if (settings.may_transmit && !has_hardware_time_) {
      throw InputError("{}", only_listens(traits.name));
    }
    if (settings.may_transmit && device_->getNumChannels(SOAPY_SDR_TX) == 0) {
      throw InputError("{} has no transmitter, so it can only listen", traits.name);
    }
    choose_soapy_clock(*device_, settings, on_notice);
    set_up_soapy_chain(*device_, SOAPY_SDR_RX, settings, on_notice);
    if (settings.may_transmit) {
      set_up_soapy_chain(*device_, SOAPY_SDR_TX, settings, on_notice);
    }
    receive_rate_hz_ = device_->getSampleRate(SOAPY_SDR_RX, 0);
    receiver_ = open_stream(
        SOAPY_SDR_RX, fmt::format("spp={}", usrp_packet_samples(settings.args, receive_rate_hz_)));
    if (settings.may_transmit) {
      transmitter_ = open_stream(SOAPY_SDR_TX, "underflow_policy=next_burst");
      activate(*transmitter_);
    }
  }

  StreamShape shape(Direction direction) const override {
    const bool transmits = direction == Direction::transmit && transmitter_;
    StreamShape shape =
        soapy_stream_shape(*device_, transmits ? SOAPY_SDR_TX : SOAPY_SDR_RX, frequency_hz_);
    if (transmits && quirks_.fills_last_buffer) {
      shape.filling_samples = device_->getStreamMTU(transmitter_.get());
    }
    return shape;
  }

  void start_receiving() override { activate(*receiver_); }
  void stop_receiving() override { device_->deactivateStream(receiver_.get()); }

  Reading read(std::span<Sample> samples) override {
    void* const buffer = samples.data();
    int flags = SOAPY_SDR_ONE_PACKET;
    long long time_ns = 0;
    const int result =
        device_->readStream(receiver_.get(), &buffer, samples.size(), flags, time_ns,
                            (has_hardware_time_ ? read_timeout : untimed_read_timeout) / 1us);
    if (result < 0) {
      counter_.note_loss();
      return {.has_stopped = result != SOAPY_SDR_OVERFLOW && result != SOAPY_SDR_CORRUPTION};
    }
    const auto count = static_cast<std::size_t>(result);
    if (!has_hardware_time_) {
      return {count, counter_.date(count, receive_rate_hz_)};
    }
    return {(flags & SOAPY_SDR_HAS_TIME) != 0 ? count : 0, Instant{Duration{time_ns}}};
  }

  bool would_send_late(Instant first) override {
    return quirks_.sends_late_bursts && time_now() >= first;
  }

  // A module that takes only some of the samples leaves the burst open.
  std::size_t write(Instant first, std::span<const Sample> samples, Piece piece) override {
    const void* const buffer = samples.data();
    int flags = SOAPY_SDR_HAS_TIME | (piece.ends_burst ? SOAPY_SDR_END_BURST : 0);
    const int result = device_->writeStream(transmitter_.get(), &buffer, samples.size(), flags,
                                            first.time_since_epoch().count(), write_timeout / 1us);
    if (result == SOAPY_SDR_TIME_ERROR) {
      was_refused_as_late_ = true;
      abandon_burst();
      return samples.size();
    }
    return static_cast<std::size_t>(std::max(result, 0));
  }

  // With one sample, since some modules take an empty write for a timeout.
  void abandon_burst() override {
    const Sample silence;
    const void* const buffer = &silence;
    int flags = SOAPY_SDR_END_BURST;
    device_->writeStream(transmitter_.get(), &buffer, 1, flags, 0, write_timeout / 1us);
  }

  std::optional<BurstReport> next_report() override {
    if (std::exchange(was_refused_as_late_, false)) {
      return BurstReport::late;
    }
    std::size_t channels = 0;
    int flags = 0;
    long long time_ns = 0;
    switch (device_->readStreamStatus(transmitter_.get(), channels, flags, time_ns, 0)) {
      case SOAPY_SDR_TIME_ERROR:
        return BurstReport::late;
      case SOAPY_SDR_UNDERFLOW:
        return quirks_.underflows_while_idle ? std::nullopt : std::optional(BurstReport::damaged);
      case SOAPY_SDR_CORRUPTION:
        return BurstReport::damaged;
      case 0:
        return (flags & SOAPY_SDR_END_BURST) != 0 ? std::optional(BurstReport::sent) : std::nullopt;
      default:
        return std::nullopt;
    }
  }

  void tune(double frequency_hz) override {
    tune_soapy_chain(*device_, SOAPY_SDR_RX, settings_, frequency_hz);
    if (transmitter_) {
      tune_soapy_chain(*device_, SOAPY_SDR_TX, settings_, frequency_hz);
    }
    frequency_hz_ = frequency_hz;
  }

  std::optional<Instant> time_now() override {
    return has_hardware_time_ && !quirks_.reads_clock_on_host
               ? std::optional(Instant{Duration{device_->getHardwareTime()}})
               : std::nullopt;
  }

  Description describe() override { return describe_soapy_device(*device_, has_hardware_time_); }

 private:
  using Stream = std::shared_ptr<SoapySDR::Stream>;

  /// A module ignores the arguments that it does not know.
  Stream open_stream(int direction, const std::string& ours) const {
    const auto close = [device = device_](SoapySDR::Stream* stream) {
      try {
        device->closeStream(stream);
      } catch (const std::exception&) {
        // The radio is out of reach, so there is nothing left to close.
      }
    };
    return {device_->setupStream(direction, SOAPY_SDR_CF32, {},
                                 SoapySDR::KwargsFromString(ours + "," + settings_.stream_args)),
            close};
  }

  void activate(SoapySDR::Stream& stream) const {
    if (const int result = device_->activateStream(&stream); result != 0) {
      throw RunError("a stream could not be started: {}", SoapySDR_errToStr(result));
    }
  }

  RadioSettings settings_;
  SoapyQuirks quirks_;
  double frequency_hz_;
  std::shared_ptr<SoapySDR::Device> device_;
  bool has_hardware_time_;
  double receive_rate_hz_ = 0;
  Stream receiver_;
  Stream transmitter_;
  SampleCounter counter_;
  bool was_refused_as_late_ = false;
};

}  // namespace

std::unique_ptr<Device> open_soapy_device(const RadioSettings& settings,
                                          const NoticeHandler& on_notice) try {
  return std::make_unique<SoapyDevice>(settings, soapy_traits(settings.args), on_notice);
} catch (const Error&) {
  throw;
} catch (const std::exception& error) {
  throw RunError("the radio could not be set up: {}", error.what());
}

}  // namespace talkaround::radio
