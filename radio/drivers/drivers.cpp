#include "radio/drivers/drivers.hpp"

#include <algorithm>

#include "radio/device/device_radio.hpp"
#include "radio/drivers/swapped_radio.hpp"
#include "radio/loopback/loopback_driver.hpp"
#include "radio/soapy/soapy_device.hpp"
#include "radio/soapy/soapy_traits.hpp"
#include "radio/uhd/uhd_device.hpp"
#include "radio/uhd/usrp_model.hpp"

namespace talkaround::radio {
namespace {

// The first is the default.
constexpr std::array driver_table{
    Driver{"uhd", usrp_traits, open_usrp, nullptr},
    Driver{"loopback", loopback_traits, nullptr, open_loopback},
    Driver{"soapy", soapy_traits, open_soapy_device, nullptr},
};

}  // namespace

std::span<const Driver> drivers() { return driver_table; }

const Driver& driver_of(const RadioSettings& settings) {
  const auto* driver = std::ranges::find(driver_table, settings.driver, &Driver::name);
  if (driver == driver_table.end()) {
    throw InputError("there is no radio driver \"{}\"", settings.driver);
  }
  return *driver;
}

std::unique_ptr<Radio> open_radio(const RadioSettings& settings, const NoticeHandler& on_notice) {
  const Driver& driver = driver_of(settings);
  std::unique_ptr<Radio> radio =
      driver.has_device()
          ? std::make_unique<DeviceRadio>(driver.open_device(settings, on_notice), settings)
          : driver.open_whole_radio(settings, on_notice);
  return settings.swaps_iq ? std::make_unique<SwappedRadio>(std::move(radio)) : std::move(radio);
}

}  // namespace talkaround::radio
