#pragma once

#include "radio/radio_traits.hpp"

namespace talkaround::radio {

/// Of the device that these SoapySDR arguments name. Throws an InputError if they name none.
RadioTraits soapy_traits(const std::string& args);

}  // namespace talkaround::radio
