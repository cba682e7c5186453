#include "survey/coverage/point_file.hpp"

#include <fmt/format.h>

#include "core/csv.hpp"
#include "core/error.hpp"
#include "core/written_numbers.hpp"

namespace talkaround::survey {
namespace {

using Spellings = std::array<std::string_view, 5>;

constexpr Spellings latitude_names{"latitude_deg", "latitude deg", "latitude", "lat_deg", "lat"};
constexpr Spellings longitude_names{"longitude_deg", "longitude deg", "longitude", "lng", "lon"};

std::size_t index_among(const CsvTable::Cells& names, const Spellings& spellings) {
  for (const std::string_view spelling : spellings) {
    if (const auto found = std::ranges::find(names, spelling); found != names.end()) {
      return found - names.begin();
    }
  }
  return names.size();
}

bool has_both_coordinates(const CsvTable::Cells& names) {
  return std::max(index_among(names, latitude_names), index_among(names, longitude_names)) <
         names.size();
}

/// So that it reads as a number among commas, and else as it was written.
void write_plainly(std::string& cell, double degrees) {
  if (cell.find_first_not_of("-.0123456789") != std::string::npos) {
    cell = fmt::format("{}", rounded(degrees, 9));
  }
}

std::string csv_row(CsvTable::Cells cells) {
  std::ranges::transform(cells, cells.begin(), csv_cell);
  return fmt::format("{}", fmt::join(cells, ","));
}

}  // namespace

PointFile::PointFile(const std::filesystem::path& file) {
  CsvTable table(file, has_both_coordinates);
  if (!table.has_header()) {
    if (table.headings().size() != 2 || !parse_degrees(table.headings().front())) {
      throw InputError("{}: no line names the columns latitude_deg and longitude_deg",
                       file.string());
    }
    table.assume_header({"latitude_deg", "longitude_deg"});
  }
  headings_ = table.headings();
  const CsvTable::Cells names = table.names();
  const std::size_t latitude = index_among(names, latitude_names);
  const std::size_t longitude = index_among(names, longitude_names);
  table.each_row([&] {
    if (table.names() != names) {
      throw InputError("the columns are other ones from here on");
    }
    table.refuse_surplus_cells();
    Row& row =
        rows_.emplace_back(Row{table.cells(), table.position(names[latitude], names[longitude])});
    row.cells.resize(names.size());
    if (row.point) {
      write_plainly(row.cells[latitude], row.point->latitude_deg);
      write_plainly(row.cells[longitude], row.point->longitude_deg);
    }
  });
  if (points().empty()) {
    throw InputError("{} has no points", file.string());
  }
}

std::vector<GeoPoint> PointFile::points() const {
  std::vector<GeoPoint> points;
  for (const Row& row : rows_) {
    if (row.point) {
      points.push_back(*row.point);
    }
  }
  return points;
}

std::string PointFile::with_predictions(const Coverage& coverage,
                                        const NoticeHandler& on_warning) const {
  CsvTable::Cells headings = headings_;
  for (std::string& heading : headings) {
    if (const std::string name = lower_case(heading); name == "margin_db" || name == "sigma_db") {
      heading.insert(0, "given_");
    }
  }
  std::string text = csv_row(headings) + ",margin_db,sigma_db\n";
  int unsupported = 0;
  for (const auto& [cells, point] : rows_) {
    text += csv_row(cells);
    if (point) {
      const Prediction there = coverage.at(coverage.frame().position_of(*point));
      unsupported += there.is_supported ? 0 : 1;
      text += fmt::format(",{:.2f},{:.2f}\n", rounded(there.margin_db, 2), there.sigma_db);
    } else {
      text += ",,\n";
    }
  }
  if (unsupported > 0) {
    on_warning(
        fmt::format("{} of the {} points are over {:.0f} m from any reading{}, so their margins "
                    "are extrapolated",
                    unsupported, rows_.size(), coverage.fit().support_m,
                    coverage.relief().is_flat() ? "" : " or off the terrain"));
  }
  return text;
}

}  // namespace talkaround::survey
