#include <gmock/gmock.h>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include "radio/device/device_radio.hpp"
#include "radio/device/rate_converter.hpp"
#include "radio/soapy/soapy_device.hpp"
#include "tests/support/private_network.hpp"

// Stand-ins for the makers' SoapySDR modules. Each departs from the interface as that module's
// source does, and none of their code runs.

namespace talkaround::radio {
namespace {

using SoapySDR::Kwargs;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Keeps its settings, and counts its time by the samples that are read.
class PlainModule : public SoapySDR::Device {
 public:
  static inline PlainModule* newest = nullptr;

  PlainModule() { newest = this; }

  std::size_t getNumChannels(int /*way*/) const override { return 1; }
  bool hasHardwareTime(const std::string& /*what*/) const override { return true; }
  long long getHardwareTime(const std::string& /*what*/) const override {
    return (time_of_tick(read_ticks, rate_hz) + lag).time_since_epoch().count();
  }
  void setSampleRate(int /*way*/, std::size_t /*channel*/, double hz) override { rate_hz = hz; }
  double getSampleRate(int /*way*/, std::size_t /*channel*/) const override { return rate_hz; }
  using Device::getFrequency;
  using Device::setFrequency;
  void setFrequency(int /*way*/, std::size_t /*channel*/, double hz,
                    const Kwargs& /*args*/) override {
    frequency_hz = hz;
  }
  double getFrequency(int /*way*/, std::size_t /*channel*/) const override { return frequency_hz; }
  SoapySDR::Stream* setupStream(int /*way*/, const std::string& /*format*/,
                                const std::vector<std::size_t>& /*channels*/,
                                const Kwargs& /*args*/) override {
    return reinterpret_cast<SoapySDR::Stream*>(this);
  }

  int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, std::size_t count, int& flags,
                 long long& time_ns, long /*timeout_us*/) override {
    flags = SOAPY_SDR_HAS_TIME;
    time_ns = time_of_tick(read_ticks, rate_hz).time_since_epoch().count();
    std::generate_n(static_cast<Sample*>(*buffers), count, [&] { return sample_at(read_ticks++); });
    return static_cast<int>(count);
  }

  virtual Sample sample_at(SampleIndex /*tick*/) const { return {}; }

  double rate_hz = 0;
  double frequency_hz = 0;
  SampleIndex read_ticks = 0;
  Duration lag{};
};

/// It refuses only a time before the end of its last buffer, which it fills with zeros.
class BladeRf : public PlainModule {
 public:
  std::size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return 1024; }

  int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, std::size_t count,
                  int& flags, long long time_ns, long /*timeout_us*/) override {
    constexpr SampleIndex buffer_samples = 1016;
    const SampleIndex tick = nearest_tick(Instant{Duration{time_ns}}, rate_hz);
    if (tick < written_until_) {
      return SOAPY_SDR_TIME_ERROR;
    }
    const std::span taken(static_cast<const Sample*>(*buffers), std::min<std::size_t>(count, 1024));
    sent_ticks += std::ranges::count_if(taken, [](Sample each) { return std::abs(each) > 0.25; });
    written_until_ = tick + std::ssize(taken);
    in_buffer_ = (in_buffer_ + std::ssize(taken)) % buffer_samples;
    if ((flags & SOAPY_SDR_END_BURST) != 0 && taken.size() == count) {
      written_until_ += buffer_samples - std::exchange(in_buffer_, 0);
    }
    return static_cast<int>(taken.size());
  }

  bool has_unsent_samples() const { return in_buffer_ > 0; }

  SampleIndex sent_ticks = 0;

 private:
  SampleIndex written_until_ = 0;
  SampleIndex in_buffer_ = 0;
};

/// Its transmitter's thread counts an underflow whenever it has waited 100 ms for samples.
class Lime : public PlainModule {
 public:
  int readStreamStatus(SoapySDR::Stream* /*stream*/, std::size_t& /*channels*/, int& /*flags*/,
                       long long& /*time_ns*/, long /*timeout_us*/) override {
    const auto waits = time_of_tick(read_ticks, rate_hz).time_since_epoch() / 100ms;
    return std::exchange(underflows, waits) != waits ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
  }

  std::int64_t underflows = 0;
};

/// It hears a carrier at full scale 2 MHz above the channel, through an analogue filter.
class HackRf : public PlainModule {
 public:
  std::vector<double> listBandwidths(int /*way*/, std::size_t /*channel*/) const override {
    return {1.75e6, 2.5e6, 3.5e6, 5e6, 8e6};
  }
  void setBandwidth(int /*way*/, std::size_t /*channel*/, double hz) override { width_hz = hz; }

  Sample sample_at(SampleIndex tick) const override {
    const double offset_hz = 452e6 - frequency_hz;
    return static_cast<float>(1 / std::hypot(1, std::pow(2 * offset_hz / width_hz, 5))) *
           phasor(offset_hz / rate_hz * static_cast<double>(tick));
  }

  double width_hz = 0;
};

/// Its search scans the network, and keeps what it found first, which a replugging makes wrong.
struct Pluto : PlainModule {
  static inline int scans = 0;
  static inline std::vector<std::string> opened;

  static SoapySDR::KwargsList find(const Kwargs& /*args*/) {
    ++scans;
    return {{{"uri", "usb:1.4.5"}}};
  }

  static SoapySDR::Device* open(const Kwargs& args) {
    opened.push_back(args.at("uri"));
    return new Pluto;
  }
};

template <typename Module>
struct Registered : SoapySDR::Registry {
  explicit Registered(const std::string& name)
      : Registry(
            name, [](const Kwargs& args) { return SoapySDR::KwargsList{args}; },
            [](const Kwargs& /*args*/) -> SoapySDR::Device* { return new Module; },
            SOAPY_SDR_ABI_VERSION) {}
};

class SoapyModules : public test::InPrivateNetwork {
 protected:
  static RadioSettings settings_for(const std::string& module, bool may_transmit) {
    return {.args = "driver=" + module,
            .frequency_hz = 450e6,
            .may_transmit = may_transmit,
            .slot_guard = 132us};
  }

  static DeviceRadio open(const RadioSettings& settings) {
    return {open_soapy_device(settings, [](const std::string& /*notice*/) {}), settings};
  }

  static void run_until(Radio& radio, SampleIndex end) {
    while (radio.receive().value().end() < end) {
    }
  }

 private:
  Registered<BladeRf> blade_{"bladerf"};
  Registered<Lime> lime_{"lime"};
  Registered<HackRf> hackrf_{"hackrf"};
  SoapySDR::Registry pluto_{"plutosdr", Pluto::find, Pluto::open, SOAPY_SDR_ABI_VERSION};
};

TEST_F(SoapyModules, ABladeRfIsNotGivenABurstWhoseTimeHasPassed) {
  DeviceRadio radio = open(settings_for("bladerf", true));
  auto& blade = dynamic_cast<BladeRf&>(*PlainModule::newest);
  blade.lag = 7ms;
  radio.transmit({radio.receive().value().end() + 1500, std::vector<Sample>(564, 0.5f)});
  run_until(radio, 5000);
  EXPECT_EQ(blade.sent_ticks, 0);
  EXPECT_EQ(radio.counters(), RadioCounters{.late_bursts = 1});
}

TEST_F(SoapyModules, ABladeRfSendsInAdjacentSlotsThoughItFillsItsLastBuffer) {
  for (const SampleIndex gap : {33, 100, 200}) {
    DeviceRadio radio = open(settings_for("bladerf", true));
    for (int slot = 0; slot < 4; ++slot) {
      const SampleIndex first = 3000 + slot * (768 + gap);
      run_until(radio, first - 1500);
      radio.transmit({first, std::vector<Sample>(768, 0.5f)});
    }
    run_until(radio, 10'000);
    const auto& blade = dynamic_cast<BladeRf&>(*PlainModule::newest);
    EXPECT_NEAR(static_cast<double>(blade.sent_ticks), 4 * 768 * 8, 32) << gap;
    EXPECT_FALSE(blade.has_unsent_samples()) << gap;
    EXPECT_EQ(radio.counters(), RadioCounters()) << gap;
  }
}

TEST_F(SoapyModules, ABladeRfWhoseModuleHasNoReferenceInputSaysWhichHas) {
  RadioSettings settings = settings_for("bladerf", false);
  settings.clock_source = Reference::external;
  EXPECT_THAT([&] { open(settings); }, ThrowsMessage<InputError>(HasSubstr("later SoapyBladeRF")));
}

TEST_F(SoapyModules, ALimeSdrsIdleUnderflowsAndItsClockOnTheHostAreNotBelieved) {
  DeviceRadio radio = open(settings_for("lime", true));
  run_until(radio, sample_rate_hz / 4);
  EXPECT_EQ(dynamic_cast<Lime&>(*PlainModule::newest).underflows, 2);
  EXPECT_EQ(radio.counters(), RadioCounters());
  EXPECT_EQ(radio.device().time_now(), std::nullopt);
}

TEST_F(SoapyModules, AHackRfRunsFastEnoughToKeepANeighbourOutOfTheChannel) {
  const auto neighbour_dbfs = [](double rate_hz) {
    RadioSettings settings = settings_for("hackrf", false);
    settings.device_rate_hz = rate_hz;
    DeviceRadio radio = open(settings);
    run_until(radio, 1000);
    EXPECT_EQ(dynamic_cast<HackRf&>(*PlainModule::newest).width_hz, 2.5e6);
    return power_to_db(std::norm(radio.receive().value().samples.front()));
  };
  EXPECT_GT(neighbour_dbfs(2e6), -15);
  EXPECT_LT(neighbour_dbfs(0), -60);
}

TEST_F(SoapyModules, APlutoIsOpenedWhereItIsNamedWithNoSearch) {
  for (const std::string more : {"", ",addr=127.0.0.1", ",uri=usb:1.9.5"}) {
    open(settings_for("plutosdr" + more, false));
  }
  EXPECT_THAT(Pluto::opened, ElementsAre("usb:", "ip:127.0.0.1", "usb:1.9.5"));
  EXPECT_EQ(Pluto::scans, 0);
  EXPECT_THAT([] { open(settings_for("plutosdr,serial=1044", false)); },
              ThrowsMessage<InputError>(HasSubstr("ignores a serial")));
}

}  // namespace
}  // namespace talkaround::radio
