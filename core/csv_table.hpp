#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/geo.hpp"

namespace talkaround {

/// A table as loggers, spreadsheets and people write them: with any usual separator, encoding and
/// line end, with titles above the header, with quoted cells of several lines, and compressed.
class CsvTable {
 public:
  using Cells = std::vector<std::string>;
  /// It is given a line's cells in lower case.
  using HeaderTest = std::function<bool(const Cells&)>;

  CsvTable(std::filesystem::path file, HeaderTest is_header);

  bool has_header() const { return has_header_; }
  /// As they are written. If there is no header, the cells of the line that looks most like one.
  const Cells& headings() const { return headings_; }
  /// The same in lower case, as the functions below take them.
  const Cells& names() const { return names_; }
  /// For a file that has no header, whose first line is then a row.
  void assume_header(const Cells& names);

  /// An InputError from `read` gains the file and the line. Blank rows and comments are passed
  /// over.
  void each_row(const std::function<void()>& read);

  // Of the row that is being read.
  std::string where() const;
  const Cells& cells() const { return cells_; }
  bool has(std::string_view name) const;
  /// Empty if there is no such column.
  std::string text(std::string_view name) const;
  std::optional<double> number(std::string_view name, double low = -1e12, double high = 1e12) const;
  double required(std::string_view name, double low, double high) const;
  /// Nothing if the latitude is blank.
  std::optional<GeoPoint> position(std::string_view latitude, std::string_view longitude) const;
  /// Cells beyond the header's show that a separator inside a value has shifted the row.
  void refuse_surplus_cells() const;

 private:
  bool find_header(std::string_view separators);
  void guess_header();
  bool take_as_header(const Cells& cells);

  std::filesystem::path file_;
  HeaderTest is_header_;
  std::string text_;
  char separator_ = ',';
  bool has_header_ = false;
  Cells headings_;
  Cells names_;
  Cells cells_;
  std::ptrdiff_t line_ = 1;
  /// Where in the text the row begins, and the next one.
  std::size_t row_at_ = 0;
  std::size_t next_at_ = 0;
};

/// Of the present row, such as a line of units under the header.
bool has_no_digit(const CsvTable& table);

/// Whether a cell says that there is no value, as an empty one, "n/a" or "NaN" does.
bool is_blank(std::string_view cell);

}  // namespace talkaround
