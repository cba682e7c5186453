#pragma once

#include "radio/loopback/loopback_radio.hpp"
#include "radio/radio_settings.hpp"
#include "radio/radio_traits.hpp"

namespace talkaround::radio {

inline RadioTraits loopback_traits(const std::string& /*args*/) {
  return {.name = "the loopback", .is_emulated = true};
}

inline std::unique_ptr<Radio> open_loopback(const RadioSettings& settings,
                                            const NoticeHandler& on_notice) {
  return std::make_unique<LoopbackRadio>(LoopbackSettings{.address = settings.air_address,
                                                          .name = settings.site,
                                                          .transmit_lead = settings.transmit_lead,
                                                          .key = settings.air_key},
                                         on_notice, settings.stop);
}

}  // namespace talkaround::radio
