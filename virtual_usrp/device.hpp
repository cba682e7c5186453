#pragma once

#include "core/time.hpp"
#include "radio/radio_settings.hpp"

namespace talkaround::virtual_usrp {

/// Unless its `delay_us` says otherwise. It is osmo-trx's figure for a B200 at a like rate.
inline constexpr Duration default_pipeline_delay = 172us;

/// Makes that type known to libuhd: a USRP whose antenna is an `air` hub. docs/virtual-usrp.md
/// lists its arguments.
void register_device(std::string_view type = radio::built_in_usrp_type);

}  // namespace talkaround::virtual_usrp
