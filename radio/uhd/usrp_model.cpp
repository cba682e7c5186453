#include "radio/uhd/usrp_model.hpp"

#include <cmath>

#include "core/names.hpp"
#include "radio/device/device.hpp"
#include "radio/device/set_up.hpp"

namespace talkaround::radio {
namespace {

/// A CIC filter divides by up to its limit, and two half-band filters by two each.
bool can_divide_by(int factor, int cic_limit) {
  return factor <= cic_limit || (factor % 2 == 0 && factor <= 2 * cic_limit) ||
         (factor % 4 == 0 && factor <= 4 * cic_limit);
}

RadioTraits with_ubx(const std::string& name) {
  return {name, {10e6, 6e9}, {0, 31.5}, {0, 31.5}, {"TX/RX", "RX2", "CAL"}, {"TX/RX", "CAL"},
          "RX2"};
}

RadioTraits with_any_daughterboard(const std::string& name) {
  return {.name = name,
          .rx_antennas = {"TX/RX", "RX2", "CAL", "RX1", "RX", "A", "B", "AB", "BA", "J1", "J2",
                          "J3", "J100", "J140"},
          .tx_antennas = {"TX/RX", "CAL", "A", "B", "AB", "BA", "J1", "J2"},
          .receive_only_antenna = "RX2"};
}

bool is_product_name(const std::string& type) {
  return contains({"b210", "b200mini", "b205mini", "n200", "n210", "x310", "n300", "n310", "e310",
                   "e320", "x410"},
                  lower_case(type));
}

/// Null for a family that is not in the table.
const UsrpModel* model_named_by(const std::string& args) {
  const std::string type = device_argument(args, "type");
  if (type == "virtual") {
    const std::string name = device_argument(args, "model");
    return &find_usrp_model(name.empty() ? usrp_models.front().name : name);
  }
  const auto* model = std::ranges::find(usrp_models, type, &UsrpModel::type);
  return model != usrp_models.end() ? model : nullptr;
}

}  // namespace

// clang-format off
const std::array<UsrpModel, 6> usrp_models{{
    {"b200", "b200", 0, false, 2040, false,
     {"a B2xx", {70e6, 6e9}, {0, 76}, {0, 89.75}, {"TX/RX", "RX2"}, {"TX/RX"}, "RX2"}},
    {"n210", "usrp2", 100e6, false, 363, true, with_ubx("an N2xx")},
    {"x310", "x300", 200e6, true, 1996, true, with_ubx("an X3xx")},
    {"n310", "n3xx", 125e6, true, 1996, false,
     {"an N3xx", {10e6, 6e9}, {0, 75}, {0, 65}, {"TX/RX", "RX2", "CAL", "LOCAL"}, {"TX/RX"},
      "RX2"}, true},
    // While it both receives and sends, UHD gives its antenna switch both settings at once.
    {"e320", "e3xx", 16e6, true, 1996, false,
     {"an E3xx", {70e6, 6e9}, {0, 76}, {0, 89.75}, {"TX/RX", "RX2"}, {"TX/RX"}, "RX2", false}},
    {"x410", "x4xx", 245.76e6, true, 1996, false,
     {"an X4xx", {1e6, 8e9}, {0, 60}, {0, 60}, {"TX/RX0", "RX1", "CAL_LOOPBACK", "TERMINATION"},
      {"TX/RX0", "CAL_LOOPBACK"}, "RX1"}, true},
}};
// clang-format on

double UsrpModel::coerced_rate_hz(double wanted_hz, double clock_hz) const {
  const int cic_limit = has_rfnoc ? 255 : 128;
  double nearest_hz = clock_hz;
  for (int factor = 1; factor <= 4 * cic_limit; ++factor) {
    if (can_divide_by(factor, cic_limit) &&
        std::abs(clock_hz / factor - wanted_hz) < std::abs(nearest_hz - wanted_hz)) {
      nearest_hz = clock_hz / factor;
    }
  }
  return nearest_hz;
}

const UsrpModel& find_usrp_model(std::string_view name) {
  Names names;
  for (const UsrpModel& model : usrp_models) {
    if (model.name == name) {
      return model;
    }
    names.emplace_back(model.name);
  }
  throw InputError("the virtual USRP has no model \"{}\", only {}", name, listed(names));
}

RadioTraits usrp_traits(const std::string& args) {
  const std::string type = device_argument(args, "type");
  if (const std::string driver = device_argument(args, "driver");
      type.empty() && !driver.empty() && driver != "uhd") {
    throw InputError(R"(these are arguments for SoapySDR, which needs driver = "soapy")");
  }
  if (type.empty()) {
    throw InputError("must give a type, as in \"type=b200\", or UHD would search by broadcast");
  }
  if (is_product_name(type)) {
    throw InputError(
        "UHD's type names a family: b200, usrp2 (N200, N210), x300, n3xx, e3xx or x4xx");
  }
  const UsrpModel* model = model_named_by(args);
  if (model == nullptr) {
    return {.receive_only_antenna = "RX2"};
  }
  if (type == "virtual") {
    RadioTraits traits = model->traits;
    traits.is_emulated = true;
    return traits;
  }
  return model->has_daughterboard ? with_any_daughterboard(model->traits.name) : model->traits;
}

std::size_t usrp_packet_samples(const std::string& args, double rate_hz) {
  const UsrpModel* model = model_named_by(args);
  return model != nullptr ? std::min(packet_samples_at(rate_hz), model->packet_samples)
                          : packet_samples_at(rate_hz);
}

}  // namespace talkaround::radio
