#pragma once

#include "core/time.hpp"

namespace talkaround::virtual_usrp {

/// Unless its `delay_us` says otherwise. It is osmo-trx's figure for a B200 at a like rate.
inline constexpr Duration default_pipeline_delay = 172us;

/// Makes `type=virtual` known to libuhd: a USRP whose antenna is an `air` hub. docs/virtual-usrp.md
/// lists its arguments.
void register_device();

}  // namespace talkaround::virtual_usrp
