#include "settings/setting.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/join.hpp>
#include <regex>

#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "core/variants.hpp"

namespace talkaround::settings {
namespace {

constexpr std::size_t longest_shown = 60;

struct Source {
  std::string name;
  bool has_lines;
  std::filesystem::path folder;
};

Setting convert(const toml::node& node, std::string key, const Source& source) {
  const auto line = std::max<toml::source_index>(node.source().begin.line, 1);
  Setting setting{.value = Setting::Other(),
                  .key = std::move(key),
                  .where = source.has_lines ? fmt::format("{}:{}", source.name, line) : source.name,
                  .folder = source.folder};
  if (const toml::table* table = node.as_table()) {
    setting.value = Setting::Table();
    for (const auto& [name, child] : *table) {
      Setting converted = convert(child, lower_case(name.str()), source);
      if (std::ranges::count(setting.children, converted.key, &Setting::key) > 0) {
        throw InputError("{}: {} is given twice, in different letter case", converted.where,
                         converted.key);
      }
      setting.children.push_back(std::move(converted));
    }
  } else if (const toml::array* list = node.as_array()) {
    setting.value = Setting::List();
    for (const toml::node& child : *list) {
      setting.children.push_back(convert(child, "", source));
    }
  } else {
    node.visit([&](const auto& leaf) {
      using Leaf = decltype(leaf);
      if constexpr (toml::is_number<Leaf> || toml::is_boolean<Leaf> || toml::is_string<Leaf>) {
        setting.value = leaf.get();
      }
    });
  }
  return setting;
}

/// toml++ limits the nesting of brackets, but overflows its stack on a key with enough dots.
void refuse_deep_keys(std::string_view text, const std::string& name) {
  constexpr int most_key_parts = 32;
  int parts = 1;
  // What ends the string or the comment that it is in.
  char closer = 0;
  for (const char letter : text) {
    if (letter == '\n' || (closer == 0 && (letter == ',' || letter == '='))) {
      parts = 1;
      closer = 0;
    } else if (closer != 0) {
      closer = letter == closer ? '\0' : closer;
    } else if (letter == '"' || letter == '\'' || letter == '#') {
      closer = letter == '#' ? '\n' : letter;
    } else if (letter == '.' && ++parts > most_key_parts) {
      throw InputError("{}: a key is nested more than {} deep", name, most_key_parts);
    }
  }
}

/// TOML has no units, but people write `frequency_hz = 446.1 MHz`.
std::string with_frequencies_quoted(std::string_view text) {
  static const std::regex frequency(R"(^(\s*[\w.]+_hz\s*=\s*)([-+.\d]+ ?[kmg]?hz)\b)",
                                    std::regex::icase);
  constexpr std::size_t longest_line = 200;
  std::vector<std::string> lines;
  boost::split(lines, text, [](char letter) { return letter == '\n'; });
  for (std::string& line : lines) {
    if (line.size() < longest_line) {
      line = std::regex_replace(line, frequency, "$1'$2'");
    }
  }
  return boost::join(lines, "\n");
}

std::string line_of(std::string_view text, std::size_t number) {
  std::vector<std::string> lines;
  boost::split(lines, text, [](char letter) { return letter == '\n'; });
  const std::string line = number - 1 < lines.size() ? boost::trim_copy(lines[number - 1]) : "";
  const bool is_printable = std::ranges::none_of(line, [](unsigned char c) { return c < '\t'; });
  // A key file's secret must not end up in a log.
  return is_printable && lower_case(line).find("secret") == std::string::npos
             ? first_bytes(line, 2 * longest_shown)
             : "";
}

Setting& entry_of(Setting& list, const std::string& name, const std::string& where) {
  for (Setting& entry : list.children) {
    const std::vector<Setting>& fields = entry.children;
    const auto named = std::ranges::find(fields, "name", &Setting::key);
    const auto* text = named == fields.end() ? nullptr : std::get_if<std::string>(&named->value);
    if (text != nullptr && *text == name) {
      return entry;
    }
  }
  for (std::size_t index = 0; index < list.children.size(); ++index) {
    if (std::to_string(index) == name) {
      return list.children[index];
    }
  }
  throw InputError("{}: {} has no entry \"{}\"; give a name, or an index below {}", where, list.key,
                   name, list.children.size());
}

/// Keys can be laid over a profile that is only named, which then becomes their base.
void open_named_profile(Setting& setting) {
  if (setting.key == "profile" && std::holds_alternative<std::string>(setting.value)) {
    Setting base = setting;
    base.key = "base";
    setting.value = Setting::Table();
    setting.children = {std::move(base)};
  }
}

Setting& child_of(Setting& parent, const std::string& name, const std::string& where) {
  open_named_profile(parent);
  if (parent.is_list()) {
    return entry_of(parent, name, where);
  }
  if (!parent.is_table()) {
    throw InputError("{}: {} is not a table, so it has no {}", where, parent.key, name);
  }
  const auto found = std::ranges::find(parent.children, lower_case(name), &Setting::key);
  return found != parent.children.end()
             ? *found
             : parent.children.emplace_back(Setting{.key = lower_case(name), .where = where});
}

/// Drops all of a table that did not come from the command line. Returns whether anything is left.
bool keep_options_only(Setting& table) {
  std::erase_if(table.children, [](Setting& child) {
    return child.is_table() ? !keep_options_only(child) : !child.where.starts_with("--");
  });
  return !table.children.empty();
}

}  // namespace

std::string Setting::shown() const {
  const std::string text =
      std::visit(Overloaded{[](Table) -> std::string { return "a table"; },
                            [](Other) -> std::string { return "a date or time"; },
                            [this](List) {
                              std::vector<std::string> parts(children.size());
                              std::ranges::transform(children, parts.begin(), &Setting::shown);
                              return fmt::format("[{}]", fmt::join(parts, ", "));
                            },
                            [](const std::string& string) { return fmt::format("\"{}\"", string); },
                            [](auto plain) { return fmt::format("{}", plain); }},
                 value);
  return text.size() > longest_shown ? first_bytes(text, longest_shown) + "..." : text;
}

Setting parse_settings(std::string_view toml, const std::filesystem::path& file) {
  refuse_deep_keys(toml, file.string());
  try {
    return convert(toml::parse(with_frequencies_quoted(toml)), "",
                   {file.string(), true, file.parent_path()});
  } catch (const toml::parse_error& error) {
    const auto number = error.source().begin.line;
    const std::string line = line_of(toml, number);
    throw InputError("{}:{}: this is not valid TOML: {}{}{}", file.string(), number,
                     error.description(), line.empty() ? "" : "\n    ", line);
  }
}

Setting read_settings(const std::filesystem::path& file) {
  return parse_settings(read_text_file(file), file);
}

void overlay(Setting& base, Setting top) {
  if (top.is_table()) {
    open_named_profile(base);
  }
  if (!base.is_table() || !top.is_table()) {
    base = std::move(top);
    return;
  }
  if (base.where.empty()) {
    base.where = top.where;
  }
  for (Setting& child : top.children) {
    Setting& below = child_of(base, child.key, child.where);
    overlay(below, std::move(child));
  }
}

void override_setting(Setting& root, std::string_view assignment, std::string_view option) {
  // An option that stands for a key has put its text in quotes, which the user never typed.
  const Source source{
      fmt::format("{} {}", option,
                  option == "--set" ? std::string(assignment)
                                    : boost::erase_all_copy(std::string(assignment), "'''")),
      false,
      {}};
  refuse_deep_keys(assignment, std::string(option));
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || equals == 0) {
    throw InputError("{}: expected key=value, as in relay.policy=off", source.name);
  }
  std::vector<std::string> path;
  boost::split(path, boost::trim_copy(std::string(assignment.substr(0, equals))),
               [](char letter) { return letter == '.'; });
  Setting* target = &root;
  for (const std::string& name : path) {
    target = &child_of(*target, name, source.name);
  }
  const std::string text = boost::trim_copy(std::string(assignment.substr(equals + 1)));
  // With `--set profile.KEY --vary profile`, the key must hold for each of them.
  if (target->key == "profile" && !text.starts_with('{') && keep_options_only(*target)) {
    target = &child_of(*target, "base", source.name);
  }
  try {
    *target = convert(*toml::parse("value = " + text).get("value"), target->key, source);
  } catch (const toml::parse_error&) {
    // The shell has taken the quotes off a word.
    *target = {.value = text, .key = target->key, .where = source.name};
  }
}

}  // namespace talkaround::settings
