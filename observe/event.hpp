#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <variant>
#include <vector>

namespace talkaround::observe {

/// One line of events.jsonl. A run makes millions, so it is a flat list of fields, which is many
/// times quicker to make and read than a JSON document.
class Event {
 public:
  using Item = std::variant<std::int64_t, double, std::string>;
  using List = std::vector<Item>;
  using Value = std::variant<std::monostate, bool, std::int64_t, double, std::string, List>;

  double time_s = 0;
  std::string node;
  std::string kind;

  /// The key's text must outlive the event.
  template <typename Given = Value>
  void add(std::string_view key, Given&& value) {
    if (fields_.size() == fields_.capacity()) {
      fields_.reserve(fields_.size() < few_fields ? few_fields : many_fields);
    }
    fields_.emplace_back(key, std::forward<Given>(value));
  }

  /// False also if it is null.
  bool has(std::string_view key) const { return !std::holds_alternative<std::monostate>(at(key)); }
  /// False if it is missing.
  bool flag(std::string_view key) const;
  /// Empty if it is missing or null.
  const std::string& text(std::string_view key) const;
  // These must be there.
  double number(std::string_view key) const;
  int integer(std::string_view key) const { return static_cast<int>(number(key)); }
  std::vector<double> numbers(std::string_view key) const;
  /// Empty if it is missing.
  std::vector<std::string> texts(std::string_view key) const;

  /// For changing their values.
  auto& fields() { return fields_; }

  /// As JSON, with its newline.
  std::string line() const;

 private:
  // Those of a frame that is played, and of one that is heard.
  static constexpr std::size_t few_fields = 8;
  static constexpr std::size_t many_fields = 26;

  const Value& at(std::string_view key) const;

  std::vector<std::pair<std::string_view, Value>> fields_;
};

using EventHandler = std::function<void(Event)>;

/// Reads lines back. It holds the keys of the events that it has made.
class EventParser {
 public:
  /// Throws a RunError if the line is no event.
  Event parse(const std::string& line);

 private:
  std::set<std::string, std::less<>> keys_;
};

}  // namespace talkaround::observe
