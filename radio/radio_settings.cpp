#include "radio/radio_settings.hpp"

#include <sstream>

namespace talkaround::radio {
namespace {

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

}  // namespace

// The last mention wins, as in UHD and SoapySDR.
std::string device_argument(const std::string& args, std::string_view key) {
  std::string value;
  std::istringstream pairs(args);
  for (std::string pair; std::getline(pairs, pair, ',');) {
    const std::size_t equals = pair.find('=');
    if (equals != std::string::npos && trimmed(pair.substr(0, equals)) == key) {
      value = trimmed(pair.substr(equals + 1));
    }
  }
  return value;
}

std::string with_built_in_usrp(const std::string& args) {
  return device_argument(args, "type") == "virtual"
             ? args + ",type=" + std::string(built_in_usrp_type)
             : args;
}

}  // namespace talkaround::radio
