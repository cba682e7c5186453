#pragma once

#include <filesystem>

#include "core/notices.hpp"
#include "flowgraphs/node_settings.hpp"
#include "mac/alert_board.hpp"

namespace talkaround::live {

inline constexpr int alerts_format = 1;

/// None if there is no file. A damaged one is moved aside, which is said to `on_warning`. Those of
/// a group that the node no longer has are left out.
std::vector<mac::AlertState> read_alerts(const std::filesystem::path& file,
                                         const std::vector<flowgraphs::Group>& groups,
                                         const NoticeHandler& on_warning);

/// After a crash the file holds either the old list or the new.
void write_alerts(const std::filesystem::path& file, const std::vector<flowgraphs::Group>& groups,
                  const std::vector<mac::AlertState>& alerts);

}  // namespace talkaround::live
