#include "pages/page_files.hpp"

#include "core/names.hpp"

namespace talkaround::embedded {
/// Empty if there is no file of this name.
std::string_view page_files(std::string_view name);
}  // namespace talkaround::embedded

namespace talkaround::pages {

std::optional<PageFile> find_page_file(std::string_view path) {
  constexpr std::array<Named<std::string_view>, 4> types{{{".css", "text/css; charset=utf-8"},
                                                          {".html", "text/html; charset=utf-8"},
                                                          {".js", "text/javascript; charset=utf-8"},
                                                          {".svg", "image/svg+xml"}}};
  const std::string_view bytes = path.starts_with('/') ? embedded::page_files(path.substr(1)) : "";
  for (const auto& [ending, type] : types) {
    if (!bytes.empty() && path.ends_with(ending)) {
      return PageFile{bytes, type};
    }
  }
  return std::nullopt;
}

}  // namespace talkaround::pages
