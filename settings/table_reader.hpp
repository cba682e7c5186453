#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "core/error.hpp"
#include "core/names.hpp"
#include "settings/setting.hpp"

namespace talkaround::settings {

/// Both ends are allowed.
struct Range {
  double low;
  double high;
};

/// Reads the keys of one table, checks each against its rule, and refuses any that nobody asked
/// for. Every error is an InputError with the place, the bad value and the rule. What was read,
/// defaults included, is copied into a JSON record of the settings in effect.
class TableReader {
 public:
  using Visitor = std::function<void(TableReader&)>;

  /// Also refuses a file whose `format` is newer than `newest_format`. Returns the files that it
  /// names.
  static std::vector<std::filesystem::path> read_file(const Setting& root, int newest_format,
                                                      nlohmann::json& record, const Visitor& visit);

  /// A missing table is read as an empty one.
  void table(std::string_view key, const Visitor& visit);
  void each_table(std::string_view key, const Visitor& visit);

  /// Asking also makes the key a known one.
  bool has(std::string_view key);

  const Setting& require(std::string_view key);

  /// For keys that mean nothing unless something else is given, which `missing` names.
  void refuse_without(std::initializer_list<std::string_view> keys, std::string_view missing) const;

  /// Happens by itself when a table has been read.
  void refuse_unknown_keys() const;

  /// For a key that earlier releases had. A file that has it still opens, with a warning.
  void pass_over(std::string_view key, std::string_view why);
  /// Of the whole file so far.
  const std::vector<std::string>& warnings() const { return notes_.warnings; }

  // Without a fallback, the key is required.
  double number(std::string_view key, Range range, std::optional<double> fallback = {});
  std::int64_t integer(std::string_view key, Range range,
                       std::optional<std::int64_t> fallback = {});
  bool flag(std::string_view key, bool fallback);
  std::string text(std::string_view key, const std::optional<std::string>& fallback = {});
  /// Left out of the record and of error messages.
  std::string secret(std::string_view key);
  std::filesystem::path path(std::string_view key);
  /// What `read` makes of the file that the key names. Its InputError gains the key's place.
  template <typename Reader>
  auto load(std::string_view key, const Reader& read) {
    const std::filesystem::path file = path(key);
    try {
      return read(file);
    } catch (const InputError& error) {
      fail(key, error.what());
    }
  }
  /// For a file that a named one leads to.
  void note_file(const std::filesystem::path& file) { notes_.named_files.push_back(file); }
  /// Records a key that was read through `require`.
  void note_text(std::string_view key, const std::string& text);
  std::vector<double> numbers(std::string_view key, std::size_t count, Range range);
  /// A list of any length.
  std::vector<std::int64_t> integers(std::string_view key, Range range);
  /// A list of such lists.
  std::vector<std::vector<double>> rows(std::string_view key, std::size_t count, Range range);
  std::vector<std::string> texts(std::string_view key);

  /// The index of the word, in any letter case.
  std::size_t one_of(std::string_view key, const std::vector<std::string>& words,
                     std::optional<std::size_t> fallback = {});

  template <typename Value, std::size_t Count>
  Value choice(std::string_view key, const std::array<Named<Value>, Count>& names,
               std::optional<std::type_identity_t<Value>> fallback = {}) {
    std::vector<std::string> words;
    std::optional<std::size_t> fallback_index;
    for (const Named<Value>& named : names) {
      fallback_index = named.value == fallback ? words.size() : fallback_index;
      words.emplace_back(named.name);
    }
    return names[one_of(key, words, fallback_index)].value;
  }

  /// Of the key, or of the table if the key is missing.
  const std::string& where(std::string_view key) const;

  [[noreturn]] void fail(std::string_view key, std::string_view rule) const;

 private:
  /// What the readers of all of a file's tables gather.
  struct Notes {
    std::vector<std::filesystem::path> named_files;
    std::vector<std::string> warnings;
  };

  TableReader(const Setting& table, std::string prefix, nlohmann::json& record, Notes& notes);

  void visit_fully(const Visitor& visit);
  const Setting* find(std::string_view key) const;
  double checked_number(std::string_view key, const Setting& setting, Range range) const;
  std::vector<double> checked_numbers(std::string_view key, const Setting& list, std::size_t count,
                                      Range range) const;
  [[noreturn]] void fail_unknown(const Setting& setting, const std::string& meant) const;

  const Setting& table_;
  std::string prefix_;
  nlohmann::json& record_;
  Notes& notes_;
  std::vector<std::string> known_keys_;
};

/// "; did you mean ...?", or nothing if no known name is near.
std::string suggestion(std::string_view typed, std::span<const std::string> known);

}  // namespace talkaround::settings
