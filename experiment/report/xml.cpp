#include "experiment/report/xml.hpp"

#include <algorithm>
#include <sstream>

#include "core/text.hpp"

namespace talkaround::experiment {
namespace {

/// XML cannot hold control characters or broken UTF-8, even when they are escaped.
std::string fit_for_xml(std::string_view text) {
  std::string fit = well_formed(text);
  std::ranges::replace_if(
      fit, [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, ' ');
  return fit;
}

}  // namespace

pugi::xml_node add_element(pugi::xml_node parent, const char* name,
                           std::initializer_list<std::pair<const char*, std::string>> attributes,
                           std::string_view text) {
  pugi::xml_node element = parent.append_child(name);
  for (const auto& [key, value] : attributes) {
    element.append_attribute(key) = fit_for_xml(value).c_str();
  }
  if (!text.empty()) {
    element.text() = fit_for_xml(text).c_str();
  }
  return element;
}

std::string xml_of(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "");
  return text.str();
}

}  // namespace talkaround::experiment
