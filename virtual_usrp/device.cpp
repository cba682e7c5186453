#include "virtual_usrp/device.hpp"

#include <pthread.h>

#include <condition_variable>
#include <thread>
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include "core/frequency.hpp"
#include "virtual_usrp/streams.hpp"

namespace talkaround::virtual_usrp {
namespace {

using Names = std::vector<std::string>;

const uhd::fs_path board_path = "/mboards/0";

// Antenna switches isolate about this well, so a radio hears its own bursts.
constexpr double default_loop_loss_db = 30;

constexpr double synthesiser_step_hz = 1000;

BoardSettings board_settings(const uhd::device_addr_t& args) {
  const Duration lead = from_seconds(
      args.cast<double>("lead_ms", 1e3 * to_seconds(radio::default_transmit_lead)) / 1e3);
  const auto delay_us = args.cast<double>("delay_us", 1e6 * to_seconds(default_pipeline_delay));
  return {
      .model = radio::find_usrp_model(args.get("model", "b200")),
      .antenna = {.address = args.get("air", std::string(radio::default_hub_address)),
                  .name = args.get("node", ""),
                  .transmit_lead = (lead - radio::lead_allowance) / sample_period * sample_period},
      .air_frequency_hz =
          args.has_key("air_hz") ? std::optional(args.cast<double>("air_hz", 0)) : std::nullopt,
      .pipeline_delay_samples = nearest_sample(Instant{from_seconds(delay_us / 1e6)}),
      .loop_loss_db = args.cast<double>("loop_db", default_loop_loss_db),
      .amplifier = args.has_key("amplifier")
                       ? std::optional(amplifier::Amplifier::read(args.get("amplifier")))
                       : std::nullopt,
      .has_pulses = args.get("broken", "") != "pps",
      .faults = parse_faults(args.get("faults", ""))};
}

/// Stands for the thread in which libusb moves a B2xx's samples. UHD starts that when it opens the
/// device, so it has the priority that its opener had then, and `ps -T` shows which.
std::jthread start_usb_thread() {
  std::jthread thread([](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait(lock, stop, [] { return false; });
  });
  pthread_setname_np(thread.native_handle(), "virtual-libusb");
  return thread;
}

/// The property tree that `multi_usrp` reads and writes, and the streams behind it.
class VirtualDevice : public uhd::device {
 public:
  explicit VirtualDevice(const uhd::device_addr_t& args)
      : board_(std::make_shared<Board>(board_settings(args))),
        model_(board_->model()),
        broken_(args.get("broken", "")),
        fixed_clock_hz_(args.cast<double>("master_clock_rate", model_.master_clock_hz)),
        usb_thread_(model_.type == "b200" ? start_usb_thread() : std::jthread()) {
    _type = USRP;
    _tree = uhd::property_tree::make();
    add<std::string>("/name", "Talkaround virtual device");
    add<std::string>(board_path / "name", fmt::format("virtual {}", model_.name));
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = args.get("serial", "");
    add(board_path / "eeprom", eeprom);
    add(board_path / "tick_rate", fixed_clock_hz_ > 0 ? fixed_clock_hz_ : 32e6);
    add_time();
    add_direction("rx", board_->rx);
    add_direction("tx", board_->tx);
    _tree->create<uhd::stream_cmd_t>(board_path / "rx_dsps/0/stream_cmd")
        .add_coerced_subscriber([this](const uhd::stream_cmd_t& command) {
          if (const auto receiver = receiver_.lock()) {
            receiver->issue_stream_cmd(command);
          }
        });
  }

  uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override {
    auto receiver = make_receiver(board_, args);
    receiver_ = receiver;
    const std::scoped_lock lock(board_->mutex);
    board_->rx.has_stream = true;
    return receiver;
  }

  uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override {
    auto transmitter = make_transmitter(board_, args);
    transmitter_ = transmitter;
    return transmitter;
  }

  bool recv_async_msg(uhd::async_metadata_t& message, double timeout_s) override {
    const auto transmitter = transmitter_.lock();
    return transmitter && transmitter->recv_async_msg(message, timeout_s);
  }

 private:
  template <typename Value>
  void add(const uhd::fs_path& path, const Value& value) {
    _tree->create<Value>(path).set(value);
  }

  /// From now on, the board's setting is worked out from this property.
  template <typename Value, typename Conversion = std::identity>
  void connect(const uhd::fs_path& path, Value& setting, Conversion convert = {}) {
    auto& property = _tree->access<Value>(path / "value");
    setting = convert(property.get());
    property.add_coerced_subscriber([board = board_, &setting, convert](const Value& value) {
      const std::scoped_lock lock(board->mutex);
      setting = convert(value);
    });
  }

  void add_clipped(const uhd::fs_path& path, const uhd::range_t& span, double value) {
    // Not in braces, which UHD 4.10 takes for a list of single values.
    const uhd::meta_range_t range(span.start(), span.stop(), span.step());
    add(path / "range", range);
    _tree->create<double>(path / "value")
        .set_coercer([range](double wanted) { return range.clip(wanted, range.step() > 0); })
        .set(value);
  }

  void add_choice(const uhd::fs_path& path, const Names& options, const std::string& chosen) {
    add(path / "options", options);
    _tree->create<std::string>(path / "value")
        .set_coercer([options, path](const std::string& wanted) {
          if (std::ranges::count(options, wanted) == 0) {
            throw uhd::value_error(fmt::format("{} cannot be \"{}\"", path.leaf(), wanted));
          }
          return wanted;
        })
        .set(chosen);
  }

  void add_lock(const uhd::fs_path& sensors, const std::string& part) {
    add(sensors / (part + "_locked"),
        uhd::sensor_value_t(part, broken_ != part, "locked", "unlocked"));
  }

  void add_clock(const std::string& name, SampleIndex (Board::*get)(),
                 void (Board::*set)(SampleIndex)) {
    _tree->create<uhd::time_spec_t>(board_path / "time" / name)
        .set_publisher([board = board_, get] {
          const std::scoped_lock lock(board->mutex);
          return uhd::time_spec_t::from_ticks((*board.*get)(), sample_rate_hz);
        })
        .add_coerced_subscriber([board = board_, set](const uhd::time_spec_t& time) {
          const std::scoped_lock lock(board->mutex);
          (*board.*set)(time.to_ticks(sample_rate_hz));
        });
  }

  void add_time() {
    add_clock("now", &Board::now, &Board::set_time);
    add_clock("pps", &Board::last_pulse, &Board::set_time_at_next_pulse);
    add(board_path / "time/cmd", uhd::time_spec_t());
    add_choice(board_path / "clock_source", {"internal", "external", "gpsdo"}, "internal");
    add_choice(board_path / "time_source", {"internal", "external", "gpsdo"}, "internal");
    _tree->access<std::string>(board_path / "time_source/value")
        .add_coerced_subscriber([this](const std::string& source) {
          if (model_.has_clock_tied_to_time && source != "internal") {
            _tree->access<std::string>(board_path / "clock_source/value").set(source);
          }
        });
    add_lock(board_path / "sensors", "ref");
    add_lock(board_path / "sensors", "gps");
    _tree->create<uhd::sensor_value_t>(board_path / "sensors/gps_time")
        .set_publisher([has_fix = broken_ != "gps"] {
          if (!has_fix) {
            throw uhd::value_error("the GPS receiver has no fix, and so no time");
          }
          return uhd::sensor_value_t("GPS epoch time", static_cast<int>(std::time(nullptr)),
                                     "seconds");
        });
  }

  /// A B200 multiplies the rate by a power of two to get its clock.
  double coerce_rate(double wanted_hz) {
    double clock_hz = fixed_clock_hz_;
    if (clock_hz == 0) {
      wanted_hz = std::clamp(wanted_hz, 1.0, 61.44e6);
      clock_hz = wanted_hz * std::exp2(std::floor(std::log2(61.44e6 / wanted_hz)));
      _tree->access<double>(board_path / "tick_rate").set(clock_hz);
    }
    return model_.coerced_rate_hz(wanted_hz, clock_hz);
  }

  void add_direction(const std::string& way, Chain& chain) {
    // As each model names it, so that its radio file works here too.
    const std::string front_end = model_.type == "b200" ? "A" : "0";
    add(board_path / (way + "_subdev_spec"), uhd::usrp::subdev_spec_t("A:" + front_end));
    add<std::string>(board_path / (way + "_codecs/A/name"), "virtual converter");
    _tree->create<int>(board_path / (way + "_codecs/A/gains"));

    const uhd::fs_path dsp = board_path / (way + "_dsps/0");
    add(dsp / "rate/range", uhd::meta_range_t(10e3, 50e6));
    _tree->create<double>(dsp / "rate/value")
        .set_coercer([this](double wanted_hz) { return coerce_rate(wanted_hz); })
        .set(sample_rate_hz);
    connect(dsp / "rate", chain.rate_hz);
    add_clipped(dsp / "freq", {-8e6, 8e6}, 0);
    // UHD counts the receiver's mixer downwards.
    connect(dsp / "freq", chain.mixer_hz,
            [sign = way == "rx" ? -1 : 1](double mixer_hz) { return sign * mixer_hz; });

    add_front_end(board_path / "dboards/A" / (way + "_frontends") / front_end, way == "rx", chain);
  }

  void add_front_end(const uhd::fs_path& front, bool receives, Chain& chain) {
    const radio::RadioTraits& traits = model_.traits;
    add<std::string>(front / "name", "virtual front end");
    add<std::string>(front / "connection", "IQ");
    add(front / "use_lo_offset", false);
    add_clipped(front / "freq",
                {traits.frequency_hz.low, traits.frequency_hz.high, synthesiser_step_hz},
                default_frequency_hz);
    connect(front / "freq", chain.oscillator_hz);
    add_clipped(front / "bandwidth", {200e3, 56e6}, 56e6);
    const radio::Limits gain_db = receives ? traits.rx_gain_db : traits.tx_gain_db;
    const double built_in_step_db = receives ? 1 : 0.25;
    add_clipped(front / "gains/PGA",
                {gain_db.low, gain_db.high, model_.has_daughterboard ? 0.5 : built_in_step_db}, 0);
    connect(front / "gains/PGA", chain.gain_db);
    add_choice(front / "antenna", receives ? traits.rx_antennas : traits.tx_antennas,
               receives ? traits.receive_only_antenna : traits.tx_antennas.front());
    connect(front / "antenna", chain.antenna);
    add_lock(front / "sensors", "lo");
  }

  std::shared_ptr<Board> board_;
  const radio::UsrpModel& model_;
  std::string broken_;
  double fixed_clock_hz_;
  std::jthread usb_thread_;
  std::weak_ptr<uhd::rx_streamer> receiver_;
  std::weak_ptr<uhd::tx_streamer> transmitter_;
};

uhd::device_addrs_t find(const std::string& type, const uhd::device_addr_t& hint) {
  if (hint.get("type", "") != type) {
    return {};
  }
  // UHD caches devices by what is found here, so two radios must not look alike.
  uhd::device_addr_t found = hint;
  found["serial"] = hint.get("serial", hint.get("node", "0"));
  return {found};
}

}  // namespace

void register_device(std::string_view type) {
  static std::once_flag once;
  std::call_once(once, [type] {
    uhd::device::register_device(
        std::bind_front(find, std::string(type)),
        [](const uhd::device_addr_t& args) { return std::make_shared<VirtualDevice>(args); },
        uhd::device::USRP);
  });
}

}  // namespace talkaround::virtual_usrp
