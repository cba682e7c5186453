#pragma once

#include "core/notices.hpp"
#include "experiment/scenario/scenario.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// A `[[link]]` with a `survey` key: one change of `link` for each beacon of that survey.
std::vector<air::LinkSetting> read_replay(settings::TableReader& table, air::LinkSetting link,
                                          const Scenario& scenario,
                                          const NoticeHandler& on_warning);

}  // namespace talkaround::experiment
