#include "core/version.hpp"

namespace talkaround {

std::string_view version() { return TALKAROUND_VERSION; }

}  // namespace talkaround
