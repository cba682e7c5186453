#pragma once

#include <functional>

#include "phy/profile.hpp"

// Keeps what was measured in the user's cache, under a hash of the waveform and the receiver.
namespace talkaround::calibration {

/// Gets the share that is done, from one thread at a time.
using Progress = std::function<void(double)>;

/// All that decides a profile's samples, and nothing else.
std::string waveform_key(const phy::Profile& profile);
/// The line that begins whatever is kept of it.
std::string heading_of(const phy::Profile& profile);

/// `kind` is "voice" or "signalling".
const phy::BurstFormat& format_named(const phy::Profile& profile, std::string_view kind);

/// Says what is being measured, and then how far it is, on standard error.
Progress progress_of(const phy::Profile& profile, std::string_view what);

/// The heading and the measured text. `what` is for the user, and with `details` it names the
/// entry. Of several programs that need one entry, as a sweep's jobs do, one measures and the
/// others wait.
std::string cached(const phy::Profile& profile, std::string_view what,
                   const std::function<std::string(const Progress&)>& measure,
                   std::string_view details = "");

/// For a program that only checks files, and so must load no plug-in. What is not yet known is then
/// empty, and a sensitivity is 0.
void never_measure();
bool may_measure();

}  // namespace talkaround::calibration
