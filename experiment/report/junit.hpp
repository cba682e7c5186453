#pragma once

#include "experiment/report/report.hpp"

namespace talkaround::experiment {

/// A test case for each `[[expect]]`, and one for the run's coming to its end.
std::string junit_xml(const std::string& suite, double duration_s, const Report& report);

/// Safe in XML text and attributes.
std::string xml_escaped(std::string_view text);

}  // namespace talkaround::experiment
