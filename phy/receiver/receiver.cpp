#include "phy/receiver/receiver.hpp"

#include "phy/receiver/linear_receiver.hpp"

namespace talkaround::phy {

Receiver::Receiver(const Profile& profile, BurstHandler on_burst, double carrier_search_hz)
    : finder_(profile.foreign
                  ? profile.foreign->finder(profile, std::move(on_burst), carrier_search_hz)
                  : std::make_unique<LinearReceiver>(profile, std::move(on_burst),
                                                     carrier_search_hz)) {}

}  // namespace talkaround::phy
