#pragma once

#include "experiment/logs/logbook.hpp"

namespace talkaround::experiment {

/// Hands over the events of all logs in order of time. A node is switched off outside its stints.
void merge_logbook(Logbook& logs,
                   const std::function<void(const Stint&, const observe::Event&)>& on_event);

}  // namespace talkaround::experiment
