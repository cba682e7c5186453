#include "observe/event.hpp"

#include <charconv>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/variants.hpp"

namespace talkaround::observe {
namespace {

constexpr std::size_t usual_line_bytes = 400;

double number_in(const auto& value) {
  const auto* whole = std::get_if<std::int64_t>(&value);
  return whole != nullptr ? static_cast<double>(*whole) : std::get<double>(value);
}

struct JsonWriter {
  std::string& text;

  void operator()(std::monostate /*null*/) const { text += "null"; }
  void operator()(bool flag) const { text += flag ? "true" : "false"; }
  void operator()(std::int64_t whole) const { write_digits(whole); }

  void operator()(double number) const {
    if (!std::isfinite(number)) {
      text += "null";
      return;
    }
    write_digits(number, std::chars_format::fixed);
    text += number == std::floor(number) ? ".0" : "";
  }

  void operator()(const std::string& words) const {
    const auto is_plain = [](char letter) {
      return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
    };
    if (std::ranges::all_of(words, is_plain)) {
      ((text += '"') += words) += '"';
    } else {
      text += nlohmann::json(words).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    }
  }

  void operator()(const Event::List& list) const {
    text += '[';
    for (const Event::Item& item : list) {
      text += &item == list.data() ? "" : ",";
      std::visit(*this, item);
    }
    text += ']';
  }

  void write_digits(auto number, auto... format) const {
    // Only the part that is written is read.
    std::array<char, 400> digits;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number, format...).ptr);
  }
};

/// Fills an event from the JSON parser's callbacks.
class EventReader {
 public:
  EventReader(Event& event, std::set<std::string, std::less<>>& keys)
      : event_(event), keys_(keys) {}

  bool null() { return add({}); }
  bool boolean(bool flag) { return add(flag); }
  bool number_integer(std::int64_t whole) { return add_item(whole); }
  bool number_unsigned(std::uint64_t whole) { return add_item(static_cast<std::int64_t>(whole)); }
  bool number_float(double number, const std::string& /*digits*/) { return add_item(number); }
  bool string(std::string& words) { return add_item(words); }
  bool start_object(std::size_t /*size*/) const { return key_.empty(); }
  bool start_array(std::size_t /*size*/) { return !std::exchange(list_, Event::List()); }
  bool end_array() { return add(*std::exchange(list_, std::nullopt)); }
  static bool end_object() { return true; }
  static bool binary(const auto& /*bytes*/) { return false; }
  static bool parse_error(const auto&... /*details*/) { return false; }

  bool key(std::string& name) {
    key_ = *keys_.insert(name).first;
    return true;
  }

 private:
  bool add_item(auto item) {
    if (!list_) {
      return add(std::move(item));
    }
    list_->emplace_back(std::move(item));
    return true;
  }

  bool add(Event::Value value) {
    auto* words = std::get_if<std::string>(&value);
    if (key_ == "t_s") {
      event_.time_s = number_in(value);
    } else if (words != nullptr && (key_ == "node" || key_ == "event")) {
      (key_ == "node" ? event_.node : event_.kind) = std::move(*words);
    } else {
      event_.add(key_, std::move(value));
    }
    return true;
  }

  Event& event_;
  std::set<std::string, std::less<>>& keys_;
  std::string_view key_;
  std::optional<Event::List> list_;
};

}  // namespace

const Event::Value& Event::at(std::string_view key) const {
  static const Value missing;
  // Few keys share a length and a first letter, and those are the quickest to compare.
  for (const auto& [name, value] : fields_) {
    if (name.size() == key.size() && name.front() == key.front() && name == key) {
      return value;
    }
  }
  return missing;
}

bool Event::flag(std::string_view key) const {
  const bool* flag = std::get_if<bool>(&at(key));
  return flag != nullptr && *flag;
}

const std::string& Event::text(std::string_view key) const {
  static const std::string missing;
  const auto* words = std::get_if<std::string>(&at(key));
  return words != nullptr ? *words : missing;
}

double Event::number(std::string_view key) const { return number_in(at(key)); }

std::vector<std::string> Event::texts(std::string_view key) const {
  std::vector<std::string> all;
  if (const auto* list = std::get_if<List>(&at(key))) {
    std::ranges::transform(*list, std::back_inserter(all),
                           [](const Item& item) { return std::get<std::string>(item); });
  }
  return all;
}

std::vector<double> Event::numbers(std::string_view key) const {
  const List& list = std::get<List>(at(key));
  std::vector<double> all(list.size());
  std::ranges::transform(list, all.begin(), number_in<Item>);
  return all;
}

std::string Event::line() const {
  std::string text;
  text.reserve(usual_line_bytes);
  const JsonWriter write{text};
  text += R"({"t_s":)";
  write(time_s);
  text += R"(,"node":)";
  write(node);
  text += R"(,"event":)";
  write(kind);
  for (const auto& [key, value] : fields_) {
    ((text += ",\"") += key) += "\":";
    std::visit(write, value);
  }
  text += "}\n";
  return text;
}

Event EventParser::parse(const std::string& line) {
  Event event;
  EventReader reader(event, keys_);
  if (!nlohmann::json::sax_parse(line, &reader) || event.kind.empty()) {
    throw RunError("a node's log has a line that is no event: {}", line);
  }
  return event;
}

}  // namespace talkaround::observe
