#include "core/csv_table.hpp"

#include <archive.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "core/written_numbers.hpp"

namespace talkaround {
namespace {

// Over a day's survey with ten peers.
constexpr std::size_t largest_table_mb = 1024;
constexpr std::string_view usual_separators = ",;\t|";
constexpr int most_title_lines = 1000;

/// Returns its size. The bytes are added to `kept`, unless that is null.
std::size_t unpack(const std::filesystem::path& file, std::string* kept) {
  const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(), archive_read_free);
  archive_read_support_filter_gzip(reader.get());
  archive_read_support_filter_bzip2(reader.get());
  archive_read_support_filter_xz(reader.get());
  archive_read_support_format_raw(reader.get());
  std::string block(1 << 16, '\0');
  archive_entry* entry = nullptr;
  const bool is_open =
      archive_read_open_filename(reader.get(), file.c_str(), block.size()) == ARCHIVE_OK &&
      archive_read_next_header(reader.get(), &entry) == ARCHIVE_OK;
  for (std::size_t size = 0; size <= largest_table_mb << 20;) {
    const la_ssize_t count =
        is_open ? archive_read_data(reader.get(), block.data(), block.size()) : -1;
    if (count < 0) {
      throw InputError("cannot unpack {}: it is damaged or cut short", file.string());
    }
    if (count == 0) {
      return size;
    }
    size += count;
    if (kept != nullptr) {
      kept->append(block, 0, count);
    }
  }
  throw InputError("{} unpacks to more than {} MB, the limit for such a file", file.string(),
                   largest_table_mb);
}

std::string unpacked(const std::filesystem::path& file) {
  open_input(file);
  std::string bytes;
  // Its size shows only by unpacking it, so a first pass keeps nothing. A pipe gives no second.
  bytes.reserve(std::filesystem::is_regular_file(file) ? unpack(file, nullptr) : 0);
  unpack(file, &bytes);
  return to_utf8(bytes);
}

std::string table_text(const std::filesystem::path& file) {
  const std::string ending = lower_case(file.extension().string());
  std::string text = ending == ".gz" || ending == ".bz2" || ending == ".xz"
                         ? unpacked(file)
                         : read_text_file(file, largest_table_mb);
  // DOS ended its files with this.
  if (text.ends_with('\x1a')) {
    text.pop_back();
  }
  boost::replace_all(text, "\r\n", "\n");
  std::ranges::replace(text, '\r', '\n');
  text += '\n';
  return text;
}

std::size_t skip_spaces(std::string_view text, std::size_t at) {
  return text.find_first_not_of(' ', at);
}

/// The quote that ends a cell which begins at `at`. A stray quote has none, and swallows no rows.
std::optional<std::size_t> closing_quote(std::string_view text, std::size_t at, char separator) {
  if (text[at] != '"') {
    return std::nullopt;
  }
  std::size_t quote = text.find('"', at + 1);
  while (quote != std::string::npos && text[quote + 1] == '"') {
    quote = text.find('"', quote + 2);
  }
  if (quote == std::string::npos) {
    return std::nullopt;
  }
  const char next = text[separator == ' ' ? quote + 1 : skip_spaces(text, quote + 1)];
  return next == separator || next == '\n' ? std::optional(quote) : std::nullopt;
}

/// Moves `at` to the next row. The text ends with a line end.
CsvTable::Cells split_row(std::string_view text, std::size_t& at, char separator) {
  const std::array ends{separator, '\n', '\0'};
  CsvTable::Cells cells;
  do {
    at = skip_spaces(text, at);
    const std::optional<std::size_t> quote = closing_quote(text, at, separator);
    const std::size_t end = text.find_first_of(ends.data(), quote.value_or(at));
    std::string& cell = cells.emplace_back(quote ? text.substr(at + 1, *quote - at - 1)
                                                 : text.substr(at, end - at));
    if (quote) {
      boost::replace_all(cell, "\"\"", "\"");
    }
    if (cell.find("\u00a0") != std::string::npos) {
      boost::replace_all(cell, "\u00a0", " ");
    }
    boost::trim_if(cell,
                   [](char letter) { return letter == ' ' || letter == '\t' || letter == '\n'; });
    at = end + 1;
  } while (text[at - 1] != '\n');
  return cells;
}

CsvTable::Cells as_names(CsvTable::Cells cells) {
  for (std::string& cell : cells) {
    // Some loggers write their header as a comment, and each of joined files may have a mark.
    boost::replace_first(cell, "\ufeff", "");
    cell = lower_case(cell.substr(std::min(cell.find_first_not_of("# "), cell.size())));
    std::ranges::replace(cell, '\n', ' ');
  }
  return cells;
}

}  // namespace

CsvTable::CsvTable(std::filesystem::path file, HeaderTest is_header)
    : file_(std::move(file)), is_header_(std::move(is_header)), text_(table_text(file_)) {
  // Spaces come last, since they would also make a header of a title.
  has_header_ = find_header(usual_separators) || find_header(" ");
  if (!has_header_) {
    guess_header();
  }
}

bool CsvTable::take_as_header(const Cells& cells) {
  Cells names = as_names(cells);
  if (!is_header_(names)) {
    return false;
  }
  headings_ = cells;
  names_ = std::move(names);
  return true;
}

bool CsvTable::find_header(std::string_view separators) {
  std::size_t at = 0;
  for (int line = 0; line < most_title_lines && at < text_.size(); ++line) {
    for (const char separator : separators) {
      separator_ = separator;
      next_at_ = separator == ' ' && text_.compare(at, 2, "# ") == 0 ? at + 2 : at;
      if (take_as_header(split_row(text_, next_at_, separator))) {
        return true;
      }
    }
    at = text_.find('\n', at) + 1;
  }
  return false;
}

void CsvTable::guess_header() {
  constexpr int lines_to_try = 20;
  std::size_t at = 0;
  for (int line = 0; line < lines_to_try && at < text_.size(); ++line) {
    // Decimal commas make a comma the least telling.
    for (const char separator : {';', '\t', '|', ','}) {
      std::size_t next_at = at;
      if (Cells cells = split_row(text_, next_at, separator); cells.size() > 1) {
        if (cells.size() > headings_.size()) {
          headings_ = std::move(cells);
          separator_ = separator;
        }
        break;
      }
    }
    at = text_.find('\n', at) + 1;
  }
  names_ = as_names(headings_);
  next_at_ = text_.size();
}

void CsvTable::assume_header(const Cells& names) {
  headings_ = names_ = names;
  has_header_ = true;
  next_at_ = 0;
}

void CsvTable::each_row(const std::function<void()>& read) {
  while (next_at_ < text_.size()) {
    line_ += std::ranges::count(std::string_view(text_).substr(row_at_, next_at_ - row_at_), '\n');
    row_at_ = next_at_;
    cells_ = split_row(text_, next_at_, separator_);
    // Files that were joined end to end may not have the same columns.
    const bool has_number = std::ranges::any_of(
        cells_, [](const std::string& cell) { return parse_number(cell).has_value(); });
    const bool is_comment =
        cells_.front().starts_with('#') && (!has_number || cells_.size() < names_.size());
    if (std::ranges::all_of(cells_, &std::string::empty) ||
        (!has_number && take_as_header(cells_)) || is_comment) {
      continue;
    }
    try {
      read();
    } catch (const InputError& error) {
      throw InputError("{}: {}", where(), error.what());
    }
  }
}

std::string CsvTable::where() const { return fmt::format("{}:{}", file_.string(), line_); }

bool CsvTable::has(std::string_view name) const { return std::ranges::count(names_, name) > 0; }

std::string CsvTable::text(std::string_view name) const {
  const auto index = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
  return !name.empty() && index < std::min(names_.size(), cells_.size()) ? cells_[index] : "";
}

std::optional<double> CsvTable::number(std::string_view name, double low, double high) const {
  const std::string cell = text(name);
  const std::optional<double> value = parse_number(cell);
  if (value ? *value < low || *value > high : !is_blank(cell)) {
    throw InputError("{} = \"{}\": must be a number from {} to {}", name, cell, low, high);
  }
  return value;
}

double CsvTable::required(std::string_view name, double low, double high) const {
  if (const std::optional<double> value = number(name, low, high)) {
    return *value;
  }
  throw InputError("{} is missing", name);
}

std::optional<GeoPoint> CsvTable::position(std::string_view latitude,
                                           std::string_view longitude) const {
  const auto degrees = [this](std::string_view name, double limit) {
    const std::optional<double> value = parse_degrees(text(name));
    if (!value || std::abs(*value) > limit) {
      throw InputError("{0} = \"{1}\": must be degrees from -{2} to {2}", name, text(name), limit);
    }
    return *value;
  };
  return is_blank(text(latitude))
             ? std::nullopt
             : std::optional(GeoPoint{degrees(latitude, 90), degrees(longitude, 180)});
}

void CsvTable::refuse_surplus_cells() const {
  for (std::size_t index = names_.size(); index < cells_.size(); ++index) {
    if (!cells_[index].empty()) {
      throw InputError(
          "this row has {} cells, but there are {} columns; a value with \"{}\" in it needs quotes",
          cells_.size(), names_.size(), separator_);
    }
  }
}

bool has_no_digit(const CsvTable& table) {
  return std::ranges::all_of(table.cells(), [](const std::string& cell) {
    return cell.find_first_of("0123456789") == std::string::npos;
  });
}

bool is_blank(std::string_view cell) {
  constexpr std::array<std::string_view, 9> words{"-",    "--",  "—",    "na",  "n/a",
                                                  "#n/a", "nan", "null", "none"};
  return cell.empty() || std::ranges::count(words, lower_case(cell)) > 0;
}

}  // namespace talkaround
