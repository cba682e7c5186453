// The SoapySDR driver "untimed": a receiver like an RTL-SDR, with no clock, no timestamps and one
// rate. Its samples are a virtual USRP's, whose arguments it takes.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

namespace {

using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr double only_rate_hz = 2.048e6;

Kwargs through_uhd(Kwargs args) {
  args["driver"] = "uhd";
  return args;
}

class Untimed : public SoapySDR::Device {
 public:
  explicit Untimed(const Kwargs& args) : usrp_(make(through_uhd(args))) {}
  ~Untimed() override { unmake(usrp_); }

  std::size_t getNumChannels(int way) const override { return way == SOAPY_SDR_RX ? 1 : 0; }

  void setSampleRate(int way, std::size_t channel, double /*rate_hz*/) override {
    usrp_->setSampleRate(way, channel, only_rate_hz);
  }
  double getSampleRate(int way, std::size_t channel) const override {
    return usrp_->getSampleRate(way, channel);
  }

  using Device::getFrequency;
  using Device::setFrequency;
  void setFrequency(int way, std::size_t channel, double hz, const Kwargs& args) override {
    usrp_->setFrequency(way, channel, hz, args);
  }
  double getFrequency(int way, std::size_t channel) const override {
    return usrp_->getFrequency(way, channel);
  }

  Stream* setupStream(int way, const std::string& format, const std::vector<std::size_t>& channels,
                      const Kwargs& args) override {
    return usrp_->setupStream(way, format, channels, args);
  }
  void closeStream(Stream* stream) override { usrp_->closeStream(stream); }
  int activateStream(Stream* stream, int /*flags*/, long long /*time_ns*/,
                     std::size_t /*count*/) override {
    return usrp_->activateStream(stream);
  }
  int deactivateStream(Stream* stream, int /*flags*/, long long /*time_ns*/) override {
    return usrp_->deactivateStream(stream);
  }

  int readStream(Stream* stream, void* const* buffers, std::size_t count, int& flags,
                 long long& time_ns, long timeout_us) override {
    const int result = usrp_->readStream(stream, buffers, count, flags, time_ns, timeout_us);
    flags = 0;
    time_ns = 0;
    return result;
  }

 private:
  SoapySDR::Device* usrp_;
};

const SoapySDR::Registry registration(
    "untimed", [](const Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const Kwargs& args) -> SoapySDR::Device* { return new Untimed(args); },
    SOAPY_SDR_ABI_VERSION);

}  // namespace
