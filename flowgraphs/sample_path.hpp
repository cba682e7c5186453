#pragma once

#include "flowgraphs/burst_path.hpp"
#include "flowgraphs/receiver_watcher.hpp"

namespace talkaround::flowgraphs {

/// Through the PHY and a radio.
PathMaker through_samples(radio::Radio& radio, const ReceiverWatchers& watchers = {});

}  // namespace talkaround::flowgraphs
