#pragma once

#include "core/csv_table.hpp"
#include "survey/coverage/coverage.hpp"

namespace talkaround::survey {

/// A CSV file of latitudes and longitudes, and whatever else its user keeps beside them.
class PointFile {
 public:
  explicit PointFile(const std::filesystem::path& file);

  /// Of the rows that have one.
  std::vector<GeoPoint> points() const;

  /// The same rows, with `margin_db` and `sigma_db` added.
  std::string with_predictions(const Coverage& coverage, const NoticeHandler& on_warning) const;

 private:
  struct Row {
    CsvTable::Cells cells;
    std::optional<GeoPoint> point;
  };

  CsvTable::Cells headings_;
  std::vector<Row> rows_;
};

}  // namespace talkaround::survey
