#include "radio/uhd/usrp_setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

namespace talkaround::radio {
namespace {

using Wall = std::chrono::steady_clock;

constexpr double rate_tolerance = 1e-8;
constexpr double frequency_tolerance_hz = 50;
constexpr Duration longest_pulse_gap = 1500ms;
constexpr Duration polling_interval = 10ms;

std::string name_of(Reference source) {
  return std::array{"internal", "external", "gpsdo"}.at(static_cast<std::size_t>(source));
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::count(names, name) > 0;
}

std::string listed(const std::vector<std::string>& names) {
  return fmt::format("{}", fmt::join(names, ", "));
}

void require_offered(std::string_view key, const std::string& value,
                     const std::vector<std::string>& offered) {
  if (!contains(offered, value)) {
    throw InputError("radio.{} = \"{}\": this radio offers {}", key, value, listed(offered));
  }
}

void require_within(std::string_view key, double value, const uhd::meta_range_t& range) {
  if (value < range.start() || value > range.stop()) {
    throw InputError("radio.{} = {}: this radio offers {} to {}", key, value, range.start(),
                     range.stop());
  }
}

void require_rate(double rate_hz, double clock_hz) {
  if (std::abs(rate_hz / sample_rate_hz - 1) > rate_tolerance) {
    throw InputError(
        "the radio turned {} samples a second into {:.2f}, because its master clock is {:g} MHz; "
        "set master_clock_rate in radio.args to a whole number of MHz that it supports",
        sample_rate_hz, rate_hz, clock_hz / 1e6);
  }
}

void require_frequency(double wanted_hz, double tuned_hz) {
  if (std::abs(tuned_hz - wanted_hz) > frequency_tolerance_hz) {
    throw InputError("radio.frequency_hz = {}: the radio tuned to {} instead", wanted_hz, tuned_hz);
  }
}

void report_rounding(const NoticeHandler& on_notice, std::string_view key, double wanted,
                     double set) {
  if (std::abs(set - wanted) > 0.01) {
    on_notice(fmt::format("the radio rounded {} from {:g} to {:g}", key, wanted, set));
  }
}

std::string_view advice_for(const std::string& type) {
  if (type == "virtual") {
    return "  - Is `talkaround air` running at the address in radio.args?";
  }
  if (type == "b200") {
    return "  - Does `lsusb` show it? Try another cable and a USB 3 port.\n"
           "  - May this user open it? Install uhd-host for its udev rules, then plug it in "
           "again.\n"
           "  - Are the FPGA images there? Run `sudo uhd_images_downloader`.\n"
           "  - Is another program using it?";
  }
  return "  - Does it answer a ping at the addr in radio.args, from an interface on its subnet?\n"
         "  - Does a firewall drop UDP from it?\n"
         "  - Do its FPGA image and this UHD match? See `uhd_image_loader`.\n"
         "  - Is another program using it?";
}

uhd::stream_args_t float_samples() { return {"fc32", "sc16"}; }

}  // namespace

Usrp::Usrp(UhdSettings settings, NoticeHandler on_notice)
    : settings_(std::move(settings)), on_notice_(std::move(on_notice)) {
  find();
  try {
    choose_clock();
    set_up_receiver();
    if (settings_.may_transmit) {
      set_up_transmitter();
    }
    // Last, because a change of rate can change the master clock and so the time.
    if (settings_.time_source != Reference::internal) {
      set_time_at_pulse();
    }
  } catch (const uhd::exception& error) {
    throw RunError("the radio could not be set up: {}", error.what());
  }
}

void Usrp::find() {
  const std::string type = device_argument(settings_.args, "type");
  if (type.empty()) {
    throw InputError(R"(radio.args = "{}": must give a type, as in "type=b200")", settings_.args);
  }
  try {
    usrp_ = uhd::usrp::multi_usrp::make(settings_.args);
  } catch (const uhd::key_error&) {
    throw RunError("found no radio for \"{}\". Things to check:\n{}", settings_.args,
                   advice_for(type));
  } catch (const uhd::exception& error) {
    throw RunError("cannot open \"{}\": {}\nThings to check:\n{}", settings_.args, error.what(),
                   advice_for(type));
  }
}

void Usrp::wait_for(std::string_view what, Duration limit,
                    const std::function<bool()>& is_done) const {
  const Wall::time_point deadline = Wall::now() + limit;
  for (int polls = 1; !is_done(); ++polls) {
    if (settings_.stop.stop_requested()) {
      throw RunError("interrupted while waiting for {}", what);
    }
    if (polls * polling_interval == 2s) {
      on_notice_(fmt::format("waiting up to {:g} s for {}", to_seconds(limit), what));
    }
    if (Wall::now() > deadline) {
      throw RunError("waited {:g} s in vain for {} on \"{}\"", to_seconds(limit), what,
                     settings_.args);
    }
    std::this_thread::sleep_for(polling_interval);
  }
}

void Usrp::wait_for_board_sensor(const std::string& name, std::string_view what) {
  if (!contains(usrp_->get_mboard_sensor_names(), name)) {
    on_notice_(fmt::format("the radio has no {} sensor, so {} is taken on trust", name, what));
    return;
  }
  wait_for(what, settings_.lock_timeout, [&] { return usrp_->get_mboard_sensor(name).to_bool(); });
}

void Usrp::choose_clock() {
  require_offered("clock_source", name_of(settings_.clock_source), usrp_->get_clock_sources(0));
  usrp_->set_clock_source(name_of(settings_.clock_source));
  // An N210 calls its internal time source "none", so only the others are named.
  if (settings_.time_source != Reference::internal) {
    require_offered("time_source", name_of(settings_.time_source), usrp_->get_time_sources(0));
    usrp_->set_time_source(name_of(settings_.time_source));
  }
  if (settings_.clock_source != Reference::internal) {
    wait_for_board_sensor("ref_locked", "a lock to the 10 MHz reference");
  }
  if (settings_.clock_source == Reference::gpsdo || settings_.time_source == Reference::gpsdo) {
    wait_for_board_sensor("gps_locked", "a GPS lock");
  }
}

// The time is given just after one pulse, so that it surely takes effect on the next.
void Usrp::set_time_at_pulse() {
  const auto wait_for_pulse = [this] {
    const uhd::time_spec_t before = usrp_->get_time_last_pps();
    wait_for("a pulse on the PPS input", longest_pulse_gap,
             [&] { return usrp_->get_time_last_pps() != before; });
  };
  wait_for_pulse();
  const auto host_now = std::chrono::system_clock::now().time_since_epoch();
  const std::int64_t this_second = settings_.time_source == Reference::gpsdo
                                       ? usrp_->get_mboard_sensor("gps_time").to_int()
                                       : std::chrono::round<std::chrono::seconds>(host_now).count();
  // Within the day, because burst times are doubles, which would lose their fractions beyond it.
  const std::int64_t next_second = this_second % 86'400 + 1;
  usrp_->set_time_next_pps(uhd::time_spec_t(next_second, 0.0));
  // An N210 shows the new time only one pulse later.
  wait_for_pulse();
  wait_for_pulse();
  const double error_s =
      usrp_->get_time_last_pps().get_real_secs() - static_cast<double>(next_second + 1);
  if (std::abs(error_s) > 1e-3) {
    throw RunError("the radio's time is {:+.3f} s off after it was set at a PPS pulse", error_s);
  }
}

void Usrp::set_up_receiver() {
  if (!settings_.subdev.empty()) {
    usrp_->set_rx_subdev_spec(settings_.subdev);
  }
  usrp_->set_rx_rate(sample_rate_hz);
  require_rate(usrp_->get_rx_rate(), usrp_->get_master_clock_rate());
  require_within("frequency_hz", settings_.frequency_hz, usrp_->get_rx_freq_range());
  usrp_->set_rx_freq({settings_.frequency_hz, settings_.lo_offset_hz});
  require_frequency(settings_.frequency_hz, usrp_->get_rx_freq());
  require_within("rx_gain_db", settings_.rx_gain_db, usrp_->get_rx_gain_range());
  usrp_->set_rx_gain(settings_.rx_gain_db);
  report_rounding(on_notice_, "rx_gain_db", settings_.rx_gain_db, usrp_->get_rx_gain());
  if (!settings_.rx_antenna.empty()) {
    require_offered("rx_antenna", settings_.rx_antenna, usrp_->get_rx_antennas());
    usrp_->set_rx_antenna(settings_.rx_antenna);
  }
  if (contains(usrp_->get_rx_sensor_names(), "lo_locked")) {
    wait_for("the receiver's oscillator to lock", settings_.lock_timeout,
             [this] { return usrp_->get_rx_sensor("lo_locked").to_bool(); });
  }
}

void Usrp::set_up_transmitter() {
  if (!settings_.subdev.empty()) {
    usrp_->set_tx_subdev_spec(settings_.subdev);
  }
  usrp_->set_tx_rate(sample_rate_hz);
  require_rate(usrp_->get_tx_rate(), usrp_->get_master_clock_rate());
  require_rate(usrp_->get_rx_rate(), usrp_->get_master_clock_rate());
  usrp_->set_tx_freq({settings_.frequency_hz, settings_.lo_offset_hz});
  require_frequency(settings_.frequency_hz, usrp_->get_tx_freq());
  require_within("tx_gain_db", settings_.tx_gain_db, usrp_->get_tx_gain_range());
  usrp_->set_tx_gain(settings_.tx_gain_db);
  report_rounding(on_notice_, "tx_gain_db", settings_.tx_gain_db, usrp_->get_tx_gain());
  if (!settings_.tx_antenna.empty()) {
    require_offered("tx_antenna", settings_.tx_antenna, usrp_->get_tx_antennas());
    usrp_->set_tx_antenna(settings_.tx_antenna);
  }
  if (contains(usrp_->get_tx_sensor_names(), "lo_locked")) {
    wait_for("the transmitter's oscillator to lock", settings_.lock_timeout,
             [this] { return usrp_->get_tx_sensor("lo_locked").to_bool(); });
  }
}

std::shared_ptr<uhd::rx_streamer> Usrp::open_receiver() {
  uhd::stream_args_t args = float_samples();
  // A B200's default packet would take 8 ms to fill, more than the whole transmit lead.
  args.args["spp"] = std::to_string(longest_packet / sample_period);
  return usrp_->get_rx_stream(args);
}

std::shared_ptr<uhd::tx_streamer> Usrp::open_transmitter() {
  uhd::stream_args_t args = float_samples();
  args.args["underflow_policy"] = "next_burst";
  return usrp_->get_tx_stream(args);
}

void Usrp::tune(std::int64_t offset_hz) {
  const double frequency_hz = settings_.frequency_hz + static_cast<double>(offset_hz);
  usrp_->set_rx_freq({frequency_hz, settings_.lo_offset_hz});
  require_frequency(frequency_hz, usrp_->get_rx_freq());
  if (settings_.may_transmit) {
    usrp_->set_tx_freq({frequency_hz, settings_.lo_offset_hz});
    require_frequency(frequency_hz, usrp_->get_tx_freq());
  }
}

Instant Usrp::time_now() { return time_of_sample(usrp_->get_time_now().to_ticks(sample_rate_hz)); }

std::vector<std::vector<std::string>> Usrp::describe() {
  const auto span_of = [](const uhd::meta_range_t& range, double unit, std::string_view name) {
    return fmt::format("{:g} to {:g} {}", range.start() / unit, range.stop() / unit, name);
  };
  std::vector<std::string> sensors;
  for (const std::string& name : usrp_->get_mboard_sensor_names()) {
    sensors.push_back(fmt::format("{} = {}", name, usrp_->get_mboard_sensor(name).value));
  }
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
          {"sensors", listed(sensors)}};
}

}  // namespace talkaround::radio
