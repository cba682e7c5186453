#pragma once

#include <optional>
#include <string_view>

namespace talkaround::pages {

struct PageFile {
  std::string_view bytes;
  std::string_view content_type;
};

/// One of the files of pages/browser, which are built into the program, by a path such as
/// "/talk/main.js".
std::optional<PageFile> find_page_file(std::string_view path);

}  // namespace talkaround::pages
