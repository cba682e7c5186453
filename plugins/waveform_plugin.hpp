#pragma once

#include <filesystem>

#include "phy/waveform.hpp"

namespace talkaround::plugins {

/// Throws an InputError if the file is no such plug-in. Its code is loaded only for a modulator or
/// a receiver.
std::shared_ptr<const phy::ForeignWaveform> waveform_plugin(const std::filesystem::path& file);

/// One that a stored profile knows only by its digest. It refuses to send or receive.
std::shared_ptr<const phy::ForeignWaveform> absent_waveform_plugin(std::string digest);

}  // namespace talkaround::plugins
