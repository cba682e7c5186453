#pragma once

#include "observe/event.hpp"
#include "phy/narrowband/reception.hpp"

// How a transmission of FM or M17 is told, by `rx` and by a live radio alike.
namespace talkaround::observe {

void add_reception(Event& event, const phy::narrowband::Reception& reception);

std::string words_of(const phy::narrowband::Reception& reception);

}  // namespace talkaround::observe
