#pragma once

#include <map>
#include <span>

#include "core/csv_table.hpp"
#include "survey/drive_columns.hpp"

namespace talkaround::survey {

/// Finds the sender's counter among a drive test's columns, and by its gaps the packets that were
/// lost. It may stand alone, or inside a text such as "seq 12", or be a byte of a payload in hex.
class PacketCounter {
 public:
  struct Losses {
    /// Empty if there is no counter.
    std::string column;
    /// For each row, how many packets were lost just before it.
    std::vector<int> before;
  };

  explicit PacketCounter(DriveColumns columns) : columns_(std::move(columns)) {}

  /// Notes the numbers in the table's present row.
  void add_row(const CsvTable& table);

  /// `times_s` has each row's time. Unless those are real, a leap of the counter cannot be checked.
  Losses losses(std::span<const double> times_s, bool are_times_real) const;

 private:
  struct Count {
    std::size_t row;
    std::int64_t value;
  };

  DriveColumns columns_;
  std::size_t rows_ = 0;
  /// By the column, and a label of the number in its cell.
  std::map<std::pair<std::string, std::string>, std::vector<Count>> candidates_;
};

/// The same for packets that were sent on a beat, from the gaps in time alone.
std::vector<int> losses_on_beat(std::span<const double> times_s, double interval_s);

}  // namespace talkaround::survey
