#include "settings/rewriting.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "core/variants.hpp"

namespace talkaround::settings {
namespace {

toml::table toml_table_of(const Setting& table);

void append_toml(toml::array& list, const Setting& setting) {
  std::visit(Overloaded{[&](Setting::Table) { list.push_back(toml_table_of(setting)); },
                        [&](Setting::List) {
                          toml::array entries;
                          for (const Setting& entry : setting.children) {
                            append_toml(entries, entry);
                          }
                          list.push_back(std::move(entries));
                        },
                        [&](Setting::Other) { list.push_back(toml::date(1970, 1, 1)); },
                        [&](const auto& plain) { list.push_back(plain); }},
             setting.value);
}

toml::table toml_table_of(const Setting& table) {
  toml::table made;
  for (const Setting& child : table.children) {
    toml::array holder;
    append_toml(holder, child);
    made.insert(child.key, std::move(holder.front()));
  }
  return made;
}

}  // namespace

const Setting* find_setting(const Setting& root, std::string_view key) {
  const std::size_t dot = key.find('.');
  const auto found = std::ranges::find(root.children, key.substr(0, dot), &Setting::key);
  if (found == root.children.end()) {
    return nullptr;
  }
  return dot == std::string_view::npos ? &*found : find_setting(*found, key.substr(dot + 1));
}

void erase_keys(Setting& table, std::initializer_list<std::string_view> keys) {
  std::erase_if(table.children,
                [&](const Setting& child) { return std::ranges::count(keys, child.key) > 0; });
}

std::span<Setting> entries_of(Setting& table, std::string_view key) {
  const auto found = std::ranges::find(table.children, key, &Setting::key);
  return found == table.children.end() ? std::span<Setting>() : found->children;
}

void rename_files(Setting& root, std::span<const std::filesystem::path> files,
                  const std::function<std::string(const std::filesystem::path&)>& renamed) {
  auto* text = std::get_if<std::string>(&root.value);
  // A text may well speak of a file.
  if (text != nullptr && root.key != "text" && std::ranges::count(files, root.folder / *text) > 0) {
    *text = renamed(root.folder / *text);
  }
  for (Setting& child : root.children) {
    rename_files(child, files, renamed);
  }
}

std::string toml_of(const Setting& root) {
  std::ostringstream text;
  // Not with relaxed_float_precision, whose six digits would move a radio to another frequency.
  text << toml::toml_formatter(toml_table_of(root), toml::format_flags::allow_unicode_strings)
       << '\n';
  return text.str();
}

}  // namespace talkaround::settings
