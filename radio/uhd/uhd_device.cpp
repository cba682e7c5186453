#include "radio/uhd/uhd_device.hpp"

#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include "radio/device/set_up.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "radio/uhd/usrp_setup.hpp"

namespace talkaround::radio {
namespace {

Instant instant_of(const uhd::time_spec_t& time) { return Instant{Duration{time.to_ticks(1e9)}}; }

class UhdDevice : public Device {
 public:
  UhdDevice(const RadioSettings& settings, const NoticeHandler& on_notice)
      : settings_(settings),
        usrp_(set_up_usrp(settings, on_notice)),
        receiver_(open_receiver()),
        transmitter_(settings.may_transmit ? open_transmitter() : nullptr) {}

  StreamShape shape(Direction direction) const override {
    return {direction == Direction::transmit && transmitter_ ? usrp_->get_tx_rate()
                                                             : usrp_->get_rx_rate()};
  }

  void start_receiving() override {
    receiver_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
  }

  void stop_receiving() override {
    receiver_->issue_stream_cmd(uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS);
  }

  Reading read(std::span<Sample> samples) override {
    using Metadata = uhd::rx_metadata_t;
    Metadata metadata;
    const std::size_t count =
        receiver_->recv(samples.data(), samples.size(), metadata, to_seconds(read_timeout), true);
    return {metadata.has_time_spec ? count : 0, instant_of(metadata.time_spec),
            metadata.error_code == Metadata::ERROR_CODE_TIMEOUT ||
                metadata.error_code == Metadata::ERROR_CODE_LATE_COMMAND ||
                metadata.error_code == Metadata::ERROR_CODE_BROKEN_CHAIN};
  }

  std::size_t write(Instant first, std::span<const Sample> samples, Piece piece) override {
    uhd::tx_metadata_t metadata;
    metadata.has_time_spec = true;
    metadata.time_spec = uhd::time_spec_t::from_ticks(first.time_since_epoch().count(), 1e9);
    metadata.start_of_burst = piece.starts_burst;
    metadata.end_of_burst = piece.ends_burst;
    return transmitter_->send(samples.data(), samples.size(), metadata, to_seconds(write_timeout));
  }

  void abandon_burst() override {
    uhd::tx_metadata_t metadata;
    metadata.end_of_burst = true;
    const Sample unused;
    transmitter_->send(&unused, 0, metadata, to_seconds(write_timeout));
  }

  std::optional<BurstReport> next_report() override {
    uhd::async_metadata_t report{};
    if (!transmitter_->recv_async_msg(report, 0)) {
      return std::nullopt;
    }
    if (report.event_code == uhd::async_metadata_t::EVENT_CODE_BURST_ACK) {
      return BurstReport::sent;
    }
    return report.event_code == uhd::async_metadata_t::EVENT_CODE_TIME_ERROR ? BurstReport::late
                                                                             : BurstReport::damaged;
  }

  void tune(double frequency_hz) override { tune_usrp(*usrp_, settings_, frequency_hz); }

  std::optional<Instant> time_now() override { return instant_of(usrp_->get_time_now()); }

  Description describe() override {
    const auto span_of = [](const uhd::meta_range_t& range, double unit, std::string_view name) {
      return span_text({range.start(), range.stop()}, unit, name);
    };
    const auto read_sensor = [this](const std::string& name) {
      return usrp_->get_mboard_sensor(name).value;
    };
    return {{"radio", usrp_->get_mboard_name()},
            {"serial", usrp_->get_usrp_rx_info().get("mboard_serial", "")},
            {"master clock", fmt::format("{:g} MHz", usrp_->get_master_clock_rate() / 1e6)},
            {"sample rate", fmt::format("{:g} kS/s", usrp_->get_rx_rate() / 1e3)},
            {"frequencies", span_of(usrp_->get_fe_rx_freq_range(), 1e6, "MHz")},
            {"receive gain", span_of(usrp_->get_rx_gain_range(), 1, "dB")},
            {"transmit gain", span_of(usrp_->get_tx_gain_range(), 1, "dB")},
            {"receive antennas", listed(usrp_->get_rx_antennas())},
            {"transmit antennas", listed(usrp_->get_tx_antennas())},
            {"clock sources", listed(usrp_->get_clock_sources(0))},
            {"time sources", listed(usrp_->get_time_sources(0))},
            {"sensors", sensors_text(usrp_->get_mboard_sensor_names(), read_sensor)}};
  }

 private:
  uhd::stream_args_t stream_args(const std::string& ours) const {
    uhd::stream_args_t args("fc32", "sc16");
    args.channels = {0};
    args.args = uhd::device_addr_t(ours + "," + settings_.stream_args);
    return args;
  }

  // A packet of the usual length would take 8 ms to fill, more than the whole transmit lead. Only
  // this call shortens it on every model, and on older ones only if the channel is named both here
  // and for the stream.
  uhd::rx_streamer::sptr open_receiver() {
    usrp_->set_rx_spp(usrp_packet_samples(settings_.args, usrp_->get_rx_rate()), 0);
    return usrp_->get_rx_stream(stream_args(""));
  }

  uhd::tx_streamer::sptr open_transmitter() {
    return usrp_->get_tx_stream(stream_args("underflow_policy=next_burst"));
  }

  RadioSettings settings_;
  uhd::usrp::multi_usrp::sptr usrp_;
  uhd::rx_streamer::sptr receiver_;
  uhd::tx_streamer::sptr transmitter_;
};

}  // namespace

std::unique_ptr<Device> open_usrp(const RadioSettings& settings,
                                  const NoticeHandler& on_notice) try {
  return std::make_unique<UhdDevice>(settings, on_notice);
} catch (const uhd::exception& error) {
  throw RunError("the radio could not be set up: {}", error.what());
}

}  // namespace talkaround::radio
