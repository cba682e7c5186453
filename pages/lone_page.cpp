#include "pages/lone_page.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include "pages/page_files.hpp"

namespace talkaround::pages {

std::string inline_json(const nlohmann::json& data) {
  return boost::replace_all_copy(
      data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), "<", "\\u003c");
}

void write_page(const std::filesystem::path& path, std::string_view first_line,
                std::string_view name, const nlohmann::json& data,
                const std::function<void(OutputFile&)>& write_more) {
  const std::optional<PageFile> own_style = find_page_file(fmt::format("/{0}/{0}.css", name));
  OutputFile page(path);
  page.write(fmt::format(
      R"({}
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; media-src blob: file: 'self'">
<title>Talkaround report</title><style>{}{}</style></head>
<body><main id="report" class="report"></main>
<script id="data" type="application/json">)",
      first_line, find_page_file("/common/style.css").value().bytes,
      own_style.value_or(PageFile()).bytes));
  const std::string fields = inline_json(data);
  page.write(std::string_view(fields).substr(0, fields.size() - 1));
  if (write_more) {
    write_more(page);
  }
  page.write(fmt::format("}}</script>\n<script type=\"module\">\n{}</script></body></html>\n",
                         find_page_file(fmt::format("/joined/{}.js", name)).value().bytes));
  page.flush();
}

}  // namespace talkaround::pages
