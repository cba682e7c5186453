#include "settings/roster.hpp"

#include <charconv>

#include "settings/node_names.hpp"

namespace talkaround::settings {
namespace {

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<NodeId> identity_in(std::string_view digits) {
  int number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return is_digits(digits) && number >= 1 && number <= max_node_id
             ? std::optional(static_cast<NodeId>(number))
             : std::nullopt;
}

Roster::Entry read_roster_entry(TableReader& table, const std::string& key,
                                const std::string& group) {
  const std::optional<NodeId> id = identity_in(key);
  if (!id) {
    table.fail(
        key, fmt::format(R"(an entry is an identity from 1 to {} and its name, as in 3 = "medic")",
                         max_node_id));
  }
  const std::string name = read_name(table, key);
  if (is_digits(name)) {
    table.fail(key, "a name of digits alone would be taken for an identity");
  }
  return {*id, name, group, table.where(key)};
}

NodeId identity_in_setting(const Roster& roster, const TableReader& table, std::string_view key,
                           const Setting& setting) try {
  const auto* name = std::get_if<std::string>(&setting.value);
  const auto* real = std::get_if<double>(&setting.value);
  // JSON brings every number as a real one.
  return roster.identity_of(name != nullptr   ? *name
                            : real != nullptr ? fmt::format("{:.12g}", *real)
                                              : setting.shown());
} catch (const InputError& error) {
  table.fail(key, error.what());
}

}  // namespace

std::vector<Roster::Entry> Roster::read_entries(TableReader& file) {
  std::vector<Entry> entries;
  if (!file.has("roster")) {
    return entries;
  }
  file.table("roster", [&](TableReader& table) {
    for (const Setting& child : file.require("roster").children) {
      if (!child.is_table()) {
        entries.push_back(read_roster_entry(table, child.key, ""));
        continue;
      }
      table.table(child.key, [&](TableReader& of_group) {
        for (const Setting& entry : child.children) {
          entries.push_back(read_roster_entry(of_group, entry.key, child.key));
        }
      });
    }
  });
  return entries;
}

Roster::Roster(const std::vector<Entry>& entries, const std::vector<std::string>& groups,
               const std::vector<User>& users) {
  std::ranges::copy_if(entries, std::back_inserter(entries_), [&](const Entry& entry) {
    return entry.group.empty() || std::ranges::count(groups, entry.group, lower_case) > 0;
  });
  std::map<std::string, NodeId> ids;
  for (const User& user : users) {
    names_[user.id] = user.name;
    ids[lower_case(user.name)] = user.id;
  }
  for (const Entry& entry : entries_) {
    if (const std::string& name = names_.try_emplace(entry.id, entry.name).first->second;
        name != entry.name) {
      throw InputError(R"({}: {} cannot be "{}" in the roster, since it is "{}" already)",
                       entry.where, static_cast<int>(entry.id), entry.name, name);
    }
    if (const NodeId id = ids.try_emplace(lower_case(entry.name), entry.id).first->second;
        id != entry.id) {
      throw InputError(R"({}: {} cannot be "{}" in the roster, since {} has that name)",
                       entry.where, static_cast<int>(entry.id), entry.name, static_cast<int>(id));
    }
  }
}

std::vector<NodeId> Roster::radios_in(const std::string& group) const {
  std::vector<NodeId> radios;
  for (const Entry& entry : entries_) {
    if (entry.group.empty() || entry.group == lower_case(group)) {
      radios.push_back(entry.id);
    }
  }
  return radios;
}

std::string Roster::name_of(NodeId id) const {
  const auto found = names_.find(id);
  return found != names_.end() ? found->second : std::to_string(static_cast<int>(id));
}

std::string Roster::label_of(NodeId id) const {
  return (names_.contains(id) ? "" : "#") + name_of(id);
}

std::optional<NodeId> Roster::find(std::string_view name) const {
  const auto found = std::ranges::find(names_, lower_case(name),
                                       [](const auto& each) { return lower_case(each.second); });
  return found == names_.end() ? std::nullopt : std::optional(found->first);
}

NodeId Roster::identity_of(const std::string& typed) const {
  const std::optional<NodeId> number = identity_in(typed.substr(typed.starts_with('#') ? 1 : 0));
  if (const std::optional<NodeId> id = number ? number : find(typed)) {
    return *id;
  }
  std::vector<std::string> known;
  for (const auto& [id, name] : names_) {
    known.push_back(name);
  }
  throw InputError("must be a number from 1 to {}, or a name in the roster{}", max_node_id,
                   lists_radios() ? suggestion(typed, known) : ", and this node has none");
}

NodeId Roster::read_identity(TableReader& table, std::string_view key) const {
  return identity_in_setting(*this, table, key, table.require(key));
}

std::vector<NodeId> Roster::read_identities(TableReader& table, std::string_view key) const {
  const Setting& list = table.require(key);
  if (!list.is_list()) {
    table.fail(key, fmt::format("{} is not a list, such as [1, 2]", list.shown()));
  }
  std::vector<NodeId> ids;
  for (const Setting& entry : list.children) {
    ids.push_back(identity_in_setting(*this, table, key, entry));
  }
  return ids;
}

}  // namespace talkaround::settings
