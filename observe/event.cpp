#include "observe/event.hpp"

#include <charconv>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/variants.hpp"

namespace talkaround::observe {
namespace {

constexpr std::size_t usual_line_bytes = 500;
constexpr std::size_t longest_number_bytes = 400;

double number_in(const auto& value) {
  const auto* whole = std::get_if<std::int64_t>(&value);
  return whole != nullptr ? static_cast<double>(*whole) : std::get<double>(value);
}

[[gnu::noinline]] std::string escaped(const std::string& words) {
  return nlohmann::json(words).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// Its text grows in long steps, since a string's own bookkeeping would cost more than the copying.
class JsonWriter {
 public:
  std::string finish() {
    text_.resize(used_);
    return std::move(text_);
  }

  void put(std::string_view letters) {
    used_ = std::ranges::copy(letters, room_for(letters.size())).out - text_.data();
  }

  void operator()(std::monostate /*null*/) { put("null"); }
  void operator()(bool flag) { flag ? put("true") : put("false"); }
  void operator()(std::int64_t whole) { put_digits(whole); }

  void operator()(double number) {
    if (!std::isfinite(number)) {
      put("null");
      return;
    }
    // Nearly all were rounded to a few places, and whole numbers are written many times faster.
    if (const double millionths = std::round(number * 1e6);
        std::abs(number) < 1e9 && millionths / 1e6 == number) {
      put_millionths(std::signbit(number), std::llabs(static_cast<long long>(millionths)));
      return;
    }
    put_digits(number, std::chars_format::fixed);
    if (number == std::floor(number)) {
      put(".0");
    }
  }

  void operator()(const std::string& words) {
    const auto is_plain = [](char letter) {
      return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
    };
    if (std::ranges::all_of(words, is_plain)) {
      put("\"");
      put(words);
      put("\"");
    } else {
      put(escaped(words));
    }
  }

  void operator()(const Event::List& list) {
    put("[");
    for (const Event::Item& item : list) {
      put(&item == list.data() ? "" : ",");
      std::visit(*this, item);
    }
    put("]");
  }

 private:
  char* room_for(std::size_t letters) {
    if (used_ + letters > text_.size()) {
      text_.resize(used_ + letters + usual_line_bytes);
    }
    return &text_[used_];
  }

  void put_millionths(bool is_negative, long long count) {
    constexpr long long million = 1'000'000;
    put(is_negative ? "-" : "");
    put_digits(count / million);
    // A leading one keeps the zeros after the point, which then takes its place.
    const std::size_t point = used_;
    put_digits(million + count % million);
    text_[point] = '.';
    while (text_[used_ - 1] == '0' && used_ > point + 2) {
      --used_;
    }
  }

  void put_digits(auto number, auto... format) {
    char* const first = room_for(longest_number_bytes);
    used_ =
        std::to_chars(first, first + longest_number_bytes, number, format...).ptr - text_.data();
  }

  std::string text_ = std::string(usual_line_bytes + longest_number_bytes, 0);
  std::size_t used_ = 0;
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

[[gnu::flatten]] std::string Event::line() const {
  JsonWriter write;
  write.put(R"({"t_s":)");
  write(time_s);
  write.put(R"(,"node":)");
  write(node);
  write.put(R"(,"event":)");
  write(kind);
  for (const auto& [key, value] : fields_) {
    write.put(",\"");
    write.put(key);
    write.put("\":");
    std::visit(write, value);
  }
  write.put("}\n");
  return write.finish();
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
