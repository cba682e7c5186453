#include "virtual_usrp/device.hpp"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include "radio/uhd/usrp_model.hpp"
#include "virtual_usrp/streams.hpp"

namespace talkaround::radio {
namespace {

using Names = std::vector<std::string>;

const uhd::fs_path board_path = "/mboards/0";

// Antenna switches isolate about this well, so a radio hears its own bursts.
constexpr double default_loop_loss_db = 30;

constexpr double synthesiser_step_hz = 1000;

const UsrpModel& model_of(const uhd::device_addr_t& args) {
  const std::string name = args.get("model", "b200");
  const auto* model = std::ranges::find(usrp_models, name, &UsrpModel::name);
  if (model == usrp_models.end()) {
    throw InputError("the virtual USRP has no model \"{}\", only b200, n210, x310, n310 and e320",
                     name);
  }
  return *model;
}

VirtualBoardSettings board_settings(const uhd::device_addr_t& args) {
  const Duration lead =
      from_seconds(args.cast<double>("lead_ms", 1e3 * to_seconds(default_transmit_lead)) / 1e3);
  const auto delay_us = args.cast<double>("delay_us", 1e6 * to_seconds(virtual_pipeline_delay));
  return {.antenna = {.address = args.get("air", std::string(default_hub_address)),
                      .name = args.get("node", ""),
                      .transmit_lead = (lead - lead_allowance) / sample_period * sample_period},
          .pipeline_delay_samples = nearest_sample(Instant{from_seconds(delay_us / 1e6)}),
          .loop_loss_db = args.cast<double>("loop_db", default_loop_loss_db),
          .has_pulses = args.get("broken", "") != "pps",
          .faults = parse_faults(args.get("faults", ""))};
}

/// The property tree that `multi_usrp` reads and writes, and the streams behind it.
class VirtualUsrp : public uhd::device {
 public:
  explicit VirtualUsrp(const uhd::device_addr_t& args)
      : model_(model_of(args)),
        broken_(args.get("broken", "")),
        fixed_clock_hz_(args.cast<double>("master_clock_rate", model_.master_clock_hz)),
        board_(std::make_shared<VirtualBoard>(board_settings(args))) {
    _type = USRP;
    _tree = uhd::property_tree::make();
    add<std::string>("/name", "Talkaround virtual device");
    add<std::string>(board_path / "name", fmt::format("virtual {}", model_.name));
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = args.get("serial", "");
    add(board_path / "eeprom", eeprom);
    add(board_path / "tick_rate", fixed_clock_hz_ > 0 ? fixed_clock_hz_ : 32e6);
    add_time();
    add_direction("rx", model_.highest_rx_gain_db, 1, {"TX/RX", "RX2"});
    add_direction("tx", model_.highest_tx_gain_db, 0.25, {"TX/RX"});
    _tree->create<uhd::stream_cmd_t>(board_path / "rx_dsps/0/stream_cmd")
        .add_coerced_subscriber([this](const uhd::stream_cmd_t& command) {
          if (const auto receiver = receiver_.lock()) {
            receiver->issue_stream_cmd(command);
          }
        });
  }

  uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override {
    require_air_rate("rx");
    auto receiver = make_virtual_receiver(board_, args);
    receiver_ = receiver;
    return receiver;
  }

  uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& args) override {
    require_air_rate("tx");
    auto transmitter = make_virtual_transmitter(board_, args);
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

  void add_clipped(const uhd::fs_path& path, const uhd::meta_range_t& range, double value) {
    add(path / "range", range);
    _tree->create<double>(path / "value")
        .set_coercer([range](double wanted) { return range.clip(wanted, range.step() > 0); })
        .set(value);
  }

  void add_choice(const uhd::fs_path& path, const Names& options) {
    add(path / "options", options);
    _tree->create<std::string>(path / "value")
        .set_coercer([options, path](const std::string& wanted) {
          if (std::ranges::count(options, wanted) == 0) {
            throw uhd::value_error(fmt::format("{} cannot be \"{}\"", path.leaf(), wanted));
          }
          return wanted;
        })
        .set(options.front());
  }

  void add_lock(const uhd::fs_path& sensors, const std::string& part) {
    add(sensors / (part + "_locked"),
        uhd::sensor_value_t(part, broken_ != part, "locked", "unlocked"));
  }

  void add_clock(const std::string& name, SampleIndex (VirtualBoard::*get)(),
                 void (VirtualBoard::*set)(SampleIndex)) {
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
    add_clock("now", &VirtualBoard::now, &VirtualBoard::set_time);
    add_clock("pps", &VirtualBoard::last_pulse, &VirtualBoard::set_time_at_next_pulse);
    add(board_path / "time/cmd", uhd::time_spec_t());
    add_choice(board_path / "clock_source", {"internal", "external", "gpsdo"});
    add_choice(board_path / "time_source", {"internal", "external", "gpsdo"});
    add_lock(board_path / "sensors", "ref");
    add_lock(board_path / "sensors", "gps");
    _tree->create<uhd::sensor_value_t>(board_path / "sensors/gps_time").set_publisher([] {
      return uhd::sensor_value_t("GPS epoch time", static_cast<int>(std::time(nullptr)), "seconds");
    });
  }

  /// A B200 multiplies the rate by a power of two to get its clock.
  double coerce_rate(double wanted_hz) {
    double clock_hz = fixed_clock_hz_;
    if (clock_hz == 0) {
      clock_hz = wanted_hz *
                 std::exp2(std::floor(std::log2(61.44e6 / std::clamp(wanted_hz, 1.0, 61.44e6))));
      _tree->access<double>(board_path / "tick_rate").set(clock_hz);
    }
    return model_.coerced_rate_hz(wanted_hz, clock_hz);
  }

  void add_direction(const std::string& way, double highest_gain_db, double gain_step_db,
                     const Names& antennas) {
    add(board_path / (way + "_subdev_spec"), uhd::usrp::subdev_spec_t("A:A"));
    add<std::string>(board_path / (way + "_codecs/A/name"), "virtual converter");
    _tree->create<int>(board_path / (way + "_codecs/A/gains"));

    const uhd::fs_path dsp = board_path / (way + "_dsps/0");
    add(dsp / "rate/range", uhd::meta_range_t(10e3, 50e6));
    _tree->create<double>(dsp / "rate/value")
        .set_coercer([this](double wanted_hz) { return coerce_rate(wanted_hz); })
        .set(sample_rate_hz);
    add_clipped(dsp / "freq", {-8e6, 8e6}, 0);

    const uhd::fs_path front = board_path / "dboards/A" / (way + "_frontends/A");
    add<std::string>(front / "name", "virtual front end");
    add<std::string>(front / "connection", "IQ");
    add(front / "use_lo_offset", false);
    add_clipped(front / "freq",
                {model_.lowest_frequency_hz, model_.highest_frequency_hz, synthesiser_step_hz},
                450e6);
    add_clipped(front / "bandwidth", {200e3, 56e6}, 56e6);
    add_clipped(front / "gains/PGA",
                {0, highest_gain_db, model_.has_daughterboard ? 0.5 : gain_step_db}, 0);
    add_choice(front / "antenna", antennas);
    add_lock(front / "sensors", "lo");
  }

  void require_air_rate(const std::string& way) {
    const double rate_hz = _tree->access<double>(board_path / (way + "_dsps/0/rate/value")).get();
    if (rate_hz != sample_rate_hz) {
      throw uhd::value_error(
          fmt::format("the virtual USRP streams only at the air's {} samples a second, not at {}",
                      sample_rate_hz, rate_hz));
    }
  }

  const UsrpModel& model_;
  std::string broken_;
  double fixed_clock_hz_;
  std::shared_ptr<VirtualBoard> board_;
  std::weak_ptr<uhd::rx_streamer> receiver_;
  std::weak_ptr<uhd::tx_streamer> transmitter_;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint) {
  if (hint.get("type", "") != "virtual") {
    return {};
  }
  // UHD caches devices by what is found here, so two radios must not look alike.
  uhd::device_addr_t found = hint;
  found["serial"] = hint.get("serial", hint.get("node", "0"));
  return {found};
}

}  // namespace

void register_virtual_usrp() {
  static std::once_flag once;
  std::call_once(once, [] {
    uhd::device::register_device(
        find, [](const uhd::device_addr_t& args) { return std::make_shared<VirtualUsrp>(args); },
        uhd::device::USRP);
  });
}

}  // namespace talkaround::radio
