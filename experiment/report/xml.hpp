#pragma once

#include <pugixml.hpp>
#include <string>

namespace talkaround::experiment {

/// Any bytes will do for the values and the text.
pugi::xml_node add_element(
    pugi::xml_node parent, const char* name,
    std::initializer_list<std::pair<const char*, std::string>> attributes = {},
    std::string_view text = "");

std::string xml_of(const pugi::xml_document& document);

}  // namespace talkaround::experiment
