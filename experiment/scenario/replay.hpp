#pragma once

#include "air/world.hpp"
#include "core/notices.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::flowgraphs {

/// A `[[link]]` with a `survey` key: one change of `link` for each beacon of that survey.
std::vector<air::LinkSetting> read_replay(TableReader& table, air::LinkSetting link,
                                          const NoticeHandler& on_warning);

}  // namespace talkaround::flowgraphs
