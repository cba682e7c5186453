#pragma once

#include <filesystem>

#include "mac/frame/frame_layout.hpp"
#include "phy/profile.hpp"
#include "voice/codec.hpp"

namespace talkaround::flowgraphs {

/// A waveform with the frame and the codec that fit it.
struct Profile {
  phy::Profile phy;
  mac::FrameShape frame;
  mac::FrameShape cell_frame;
  voice::CodecMode codec;
  /// All its keys. Radios work together if theirs are equal.
  std::string description;
  /// What files store of it: the name of a built-in one, or else all of it, on one line.
  std::string reference;
  /// Its waveform's plug-in, if it has one that can be loaded.
  std::filesystem::path plugin_file;

  mac::FrameLayout layout() const;
  mac::FrameLayout cell_layout() const;
  int cell_voice_slots() const { return 1 + cell_frame.relay_slots; }
};

}  // namespace talkaround::flowgraphs
