#include "radio/uhd/uhd_settings.hpp"

#include <uhd/exception.hpp>
#include <uhd/types/device_addr.hpp>

namespace talkaround::radio {

std::string device_argument(const std::string& args, const std::string& key) {
  try {
    return uhd::device_addr_t(args).get(key, "");
  } catch (const uhd::exception&) {
    return "";
  }
}

}  // namespace talkaround::radio
