#include "radio/uhd/usrp_setup.hpp"

#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include "radio/device/set_up.hpp"

namespace talkaround::radio {
namespace {

constexpr double frequency_tolerance_hz = 50;
constexpr Duration longest_pulse_gap = 1500ms;

void require_in_range(std::string_view key, double value, const uhd::meta_range_t& range) {
  require_within(key, value, {range.start(), range.stop()});
}

void require_frequency(double wanted_hz, double tuned_hz) {
  if (std::abs(tuned_hz - wanted_hz) > frequency_tolerance_hz) {
    throw InputError("radio.frequency_hz = {}: the radio tuned to {} instead", wanted_hz, tuned_hz);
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

uhd::usrp::multi_usrp::sptr find_usrp(const std::string& args) {
  const std::string type = device_argument(args, "type");
  if (type.empty()) {
    throw InputError(R"(radio.args = "{}": must give a type, as in "type=b200")", args);
  }
  try {
    return uhd::usrp::multi_usrp::make(with_built_in_usrp(args));
  } catch (const uhd::key_error&) {
    throw RunError("found no radio for \"{}\". Things to check:\n{}", args, advice_for(type));
  } catch (const uhd::exception& error) {
    throw RunError("cannot open \"{}\": {}\nThings to check:\n{}", args, error.what(),
                   advice_for(type));
  }
}

class UsrpSetUp {
 public:
  UsrpSetUp(uhd::usrp::multi_usrp& usrp, const RadioSettings& settings,
            const NoticeHandler& on_notice)
      : usrp_(usrp), settings_(settings), on_notice_(on_notice) {}

  void run() {
    choose_clock();
    set_up_receiver();
    if (settings_.may_transmit) {
      set_up_transmitter();
    }
    check_rate();
    // Last, because a change of rate can change the master clock and so the time.
    if (settings_.time_source != Reference::internal) {
      set_time_at_pulse();
    }
  }

 private:
  double wanted_rate_hz() const {
    return settings_.device_rate_hz > 0 ? settings_.device_rate_hz : sample_rate_hz;
  }

  void wait_for_lock(std::string_view what, const std::function<bool()>& is_locked) const {
    wait_for(settings_, on_notice_, what, settings_.lock_timeout, is_locked);
  }

  // A GPS receiver that has only just been switched on has no answer yet, and UHD then throws.
  void wait_for_board_sensor(const std::string& name, std::string_view what) {
    if (!contains(usrp_.get_mboard_sensor_names(), name)) {
      on_notice_(fmt::format("the radio has no {} sensor, so {} is taken on trust", name, what));
      return;
    }
    wait_for_lock(what, [&] {
      try {
        return usrp_.get_mboard_sensor(name).to_bool();
      } catch (const uhd::value_error&) {
        return false;
      }
    });
  }

  void choose_clock() {
    require_offered("clock_source", name_of(settings_.clock_source), usrp_.get_clock_sources(0));
    usrp_.set_clock_source(name_of(settings_.clock_source));
    // An N210 calls its internal time source "none", so only the others are named.
    if (settings_.time_source != Reference::internal) {
      require_offered("time_source", name_of(settings_.time_source), usrp_.get_time_sources(0));
      usrp_.set_time_source(name_of(settings_.time_source));
    }
    const std::string clock_source = usrp_.get_clock_source(0);
    if (clock_source != name_of(settings_.clock_source)) {
      on_notice_(fmt::format(
          R"(with time_source = "{}" this radio takes clock_source = "{}" too, in place of "{}")",
          name_of(settings_.time_source), clock_source, name_of(settings_.clock_source)));
    }
    if (clock_source != name_of(Reference::internal)) {
      wait_for_board_sensor("ref_locked", "a lock to the 10 MHz reference");
    }
    if (settings_.clock_source == Reference::gpsdo || settings_.time_source == Reference::gpsdo) {
      wait_for_board_sensor("gps_locked", "a GPS lock");
    }
  }

  void wait_for_pulse() {
    const uhd::time_spec_t before = usrp_.get_time_last_pps();
    wait_for(settings_, on_notice_, "a pulse on the PPS input", longest_pulse_gap,
             [&] { return usrp_.get_time_last_pps() != before; });
  }

  // The time is given just after one pulse, so that it surely takes effect on the next.
  void set_time_at_pulse() {
    wait_for_pulse();
    const auto host_now = std::chrono::system_clock::now().time_since_epoch();
    const std::int64_t this_second =
        settings_.time_source == Reference::gpsdo
            ? usrp_.get_mboard_sensor("gps_time").to_int()
            : std::chrono::round<std::chrono::seconds>(host_now).count();
    // Within the day, because burst times are doubles, which would lose their fractions beyond it.
    const std::int64_t next_second = this_second % 86'400 + 1;
    usrp_.set_time_next_pps(uhd::time_spec_t(next_second, 0.0));
    // An N210 shows the new time only one pulse later.
    wait_for_pulse();
    wait_for_pulse();
    const double error_s =
        usrp_.get_time_last_pps().get_real_secs() - static_cast<double>(next_second + 1);
    if (std::abs(error_s) > 1e-3) {
      throw RunError("the radio's time is {:+.3f} s off after it was set at a PPS pulse", error_s);
    }
  }

  void set_up_receiver() {
    if (!settings_.subdev.empty()) {
      usrp_.set_rx_subdev_spec(settings_.subdev);
    }
    usrp_.set_rx_rate(wanted_rate_hz());
    require_in_range("frequency_hz", settings_.frequency_hz, usrp_.get_rx_freq_range());
    usrp_.set_rx_freq({settings_.frequency_hz, settings_.lo_offset_hz});
    require_frequency(settings_.frequency_hz, usrp_.get_rx_freq());
    require_in_range("rx_gain_db", settings_.rx_gain_db, usrp_.get_rx_gain_range());
    usrp_.set_rx_gain(settings_.rx_gain_db);
    report_rounding(on_notice_, "rx_gain_db", settings_.rx_gain_db, usrp_.get_rx_gain());
    if (!settings_.rx_antenna.empty()) {
      require_offered("rx_antenna", settings_.rx_antenna, usrp_.get_rx_antennas());
      usrp_.set_rx_antenna(settings_.rx_antenna);
    }
    if (contains(usrp_.get_rx_sensor_names(), "lo_locked")) {
      wait_for_lock("the receiver's oscillator to lock",
                    [this] { return usrp_.get_rx_sensor("lo_locked").to_bool(); });
    }
  }

  void set_up_transmitter() {
    if (!settings_.subdev.empty()) {
      usrp_.set_tx_subdev_spec(settings_.subdev);
    }
    usrp_.set_tx_rate(wanted_rate_hz());
    require_usable_rate(usrp_.get_tx_rate());
    usrp_.set_tx_freq({settings_.frequency_hz, settings_.lo_offset_hz});
    require_frequency(settings_.frequency_hz, usrp_.get_tx_freq());
    require_in_range("tx_gain_db", settings_.tx_gain_db, usrp_.get_tx_gain_range());
    usrp_.set_tx_gain(settings_.tx_gain_db);
    report_rounding(on_notice_, "tx_gain_db", settings_.tx_gain_db, usrp_.get_tx_gain());
    if (!settings_.tx_antenna.empty()) {
      require_offered("tx_antenna", settings_.tx_antenna, usrp_.get_tx_antennas());
      usrp_.set_tx_antenna(settings_.tx_antenna);
    }
    if (contains(usrp_.get_tx_sensor_names(), "lo_locked")) {
      wait_for_lock("the transmitter's oscillator to lock",
                    [this] { return usrp_.get_tx_sensor("lo_locked").to_bool(); });
    }
  }

  void check_rate() {
    const double rate_hz = usrp_.get_rx_rate();
    require_usable_rate(rate_hz);
    if (std::abs(rate_hz - wanted_rate_hz()) > 0.01) {
      on_notice_(fmt::format(
          "the radio's master clock of {:g} MHz gives {:.2f} samples a second, which are resampled",
          usrp_.get_master_clock_rate() / 1e6, rate_hz));
    }
  }

  uhd::usrp::multi_usrp& usrp_;
  const RadioSettings& settings_;
  const NoticeHandler& on_notice_;
};

}  // namespace

std::shared_ptr<uhd::usrp::multi_usrp> set_up_usrp(const RadioSettings& settings,
                                                   const NoticeHandler& on_notice) {
  uhd::usrp::multi_usrp::sptr usrp = find_usrp(settings.args);
  UsrpSetUp(*usrp, settings, on_notice).run();
  return usrp;
}

void tune_usrp(uhd::usrp::multi_usrp& usrp, const RadioSettings& settings, double frequency_hz) {
  usrp.set_rx_freq({frequency_hz, settings.lo_offset_hz});
  require_frequency(frequency_hz, usrp.get_rx_freq());
  if (settings.may_transmit) {
    usrp.set_tx_freq({frequency_hz, settings.lo_offset_hz});
    require_frequency(frequency_hz, usrp.get_tx_freq());
  }
}

}  // namespace talkaround::radio
