#include "pages/lone_page.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>
#include <sstream>

#include "pages/page_files.hpp"

namespace talkaround::pages {
namespace {

/// One text made of all of a kind, since a file on its own has nowhere to import from.
std::string joined_files(std::span<const char* const> files, std::string_view ending) {
  std::string joined;
  for (const std::string_view name : files) {
    std::istringstream lines{
        std::string(name.ends_with(ending) ? find_page_file(name).value().bytes : "")};
    for (std::string line; std::getline(lines, line);) {
      joined += line.starts_with("import ") ? "" : line + '\n';
    }
  }
  return joined;
}

}  // namespace

std::string inline_json(const nlohmann::json& data) {
  return boost::replace_all_copy(
      data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "<", "\\u003c");
}

void write_page(const std::filesystem::path& path, std::string_view first_line,
                std::span<const char* const> files, const nlohmann::json& data,
                const std::function<void(OutputFile&)>& write_more) {
  OutputFile page(path);
  page.write(fmt::format(
      R"({}
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; media-src blob: file: 'self'">
<title>Talkaround report</title><style>{}{}</style></head>
<body><main id="report" class="report"></main>
<script id="data" type="application/json">)",
      first_line, find_page_file("/style.css").value().bytes, joined_files(files, ".css")));
  const std::string fields = inline_json(data);
  page.write(std::string_view(fields).substr(0, fields.size() - 1));
  if (write_more) {
    write_more(page);
  }
  page.write(fmt::format("}}</script>\n<script type=\"module\">\n{}</script></body></html>\n",
                         joined_files(files, ".js")));
  page.flush();
}

}  // namespace talkaround::pages
