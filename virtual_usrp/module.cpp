// libuhd loads this from UHD_MODULE_PATH, which lets any UHD program use the virtual USRP.

#include <uhd/utils/static.hpp>

#include "virtual_usrp/device.hpp"

UHD_STATIC_BLOCK(register_talkaround_device) {
  talkaround::virtual_usrp::register_device("virtual");
}
