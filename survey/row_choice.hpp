#pragma once

#include <map>

#include "core/csv_table.hpp"

namespace talkaround::survey {

/// Which rows of a drive test to take, and whether those are of one link.
class RowChoice {
 public:
  /// The values that a row may have, by the column's name in lower case. "*" is any.
  using Wanted = std::multimap<std::string, std::string>;

  /// Throws an InputError if the table has no such column.
  RowChoice(Wanted wanted, const CsvTable& table);

  /// Of the table's present row. Rows with the same `packet` tell of the same one.
  bool takes(const CsvTable& table, const std::string& packet);

  /// Throws an InputError that says which --where to give, if no row was taken or those taken are
  /// of several stations.
  void require_one_link() const;

 private:
  struct Column {
    /// How many rows have each.
    std::map<std::string, int> values;
    std::string latest;
    /// How often two rows of one packet had different words in it.
    int splits = 0;
  };

  Wanted wanted_;
  /// Of the columns that are asked for, in all rows. Of the others, in those that were taken.
  std::map<std::string, Column> columns_;
  std::string latest_packet_;
  int taken_ = 0;
};

}  // namespace talkaround::survey
