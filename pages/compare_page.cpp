#include "pages/compare_page.hpp"

#include <nlohmann/json.hpp>

#include "experiment/compare/comparison_text.hpp"
#include "pages/lone_page.hpp"

namespace talkaround::pages {

void write_compare_page(const std::filesystem::path& file,
                        const experiment::compare::Comparison& comparison) {
  nlohmann::json data = nlohmann::json::parse(json_of(comparison));
  data["remarks"] = remarks_on(comparison);
  data["rows"] = table_of(comparison, comparison.differences.size());
  write_page(file, "<!doctype html>", "compare", data);
}

}  // namespace talkaround::pages
