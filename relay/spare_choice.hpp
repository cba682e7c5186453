#pragma once

#include "relay/call_tracker.hpp"

namespace talkaround::relay {

/// Whom a listener asks for copies besides its route, so that neither a fade nor the loss of a
/// relay costs it speech. `present` is its last list.
mac::Spares choose_spares(const Shared& shared, Instant now, const CallTracker& call,
                          const Path& route, const mac::Spares& present);

}  // namespace talkaround::relay
