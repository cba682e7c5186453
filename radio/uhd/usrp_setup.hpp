#pragma once

#include <memory>
#include <vector>

#include "core/notices.hpp"
#include "radio/uhd/uhd_settings.hpp"

namespace uhd {
class rx_streamer;
class tx_streamer;
namespace usrp {
class multi_usrp;
}
}  // namespace uhd

namespace talkaround::radio {

/// A USRP that is locked and tuned. UHD coerces settings without failing, so each was read back.
class Usrp {
 public:
  /// Throws an InputError for a setting that the radio cannot take, and a RunError for the rest.
  Usrp(UhdSettings settings, NoticeHandler on_notice);

  const UhdSettings& settings() const { return settings_; }

  std::shared_ptr<uhd::rx_streamer> open_receiver();
  std::shared_ptr<uhd::tx_streamer> open_transmitter();

  /// To this far from the frequency in its settings.
  void tune(std::int64_t offset_hz);

  /// The radio's clock, which runs ahead of the samples that have reached the host.
  Instant time_now();

  /// What it offers and how it is set, as labels and values.
  std::vector<std::vector<std::string>> describe();

 private:
  void find();
  void choose_clock();
  void set_time_at_pulse();
  void set_up_receiver();
  void set_up_transmitter();
  void wait_for(std::string_view what, Duration limit, const std::function<bool()>& is_done) const;
  void wait_for_board_sensor(const std::string& name, std::string_view what);

  UhdSettings settings_;
  NoticeHandler on_notice_;
  std::shared_ptr<uhd::usrp::multi_usrp> usrp_;
};

}  // namespace talkaround::radio
