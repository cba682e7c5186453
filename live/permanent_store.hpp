#pragma once

#include <filesystem>

#include "core/notices.hpp"
#include "floor/permanent_transmit.hpp"

namespace talkaround::live {

inline constexpr int permanent_format = 1;

/// Nothing if the file is damaged, which is also said to `on_warning`. With no file it is off.
std::optional<floor::PermanentState> read_permanent_state(const std::filesystem::path& file,
                                                          const NoticeHandler& on_warning);

/// After a crash the file holds either the old state or the new.
void write_permanent_state(const std::filesystem::path& file, const floor::PermanentState& state);

}  // namespace talkaround::live
