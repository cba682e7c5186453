#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "settings/web_settings.hpp"

namespace talkaround::settings {

/// The names of the radios in a live node's groups. An identity has one name, in whichever group.
class Roster {
 public:
  struct Entry {
    NodeId id;
    std::string name;
    /// In lower case. Empty for all.
    std::string group;
    std::string where;
  };

  /// `[roster]`, and each `[roster.GROUP]`.
  static std::vector<Entry> read_entries(TableReader& file);

  Roster() = default;
  /// Leaves out the entries of other groups. Throws an InputError for an identity or a name that
  /// stands for two, a user's included.
  Roster(const std::vector<Entry>& entries, const std::vector<std::string>& groups,
         const std::vector<User>& users);

  /// Of radios and users.
  const std::map<NodeId, std::string>& names() const { return names_; }
  std::vector<NodeId> radios_in(const std::string& group) const;
  bool lists_radios() const { return !entries_.empty(); }

  /// For files and pages: "medic", or else "3".
  std::string name_of(NodeId id) const;
  /// For a line of text: "medic", or else "#3".
  std::string label_of(NodeId id) const;

  /// By a name in any letter case.
  std::optional<NodeId> find(std::string_view name) const;
  /// By a name or a number. Throws an InputError that suggests what was meant.
  NodeId identity_of(const std::string& typed) const;
  /// The same, for a key and for a list.
  NodeId read_identity(TableReader& table, std::string_view key) const;
  std::vector<NodeId> read_identities(TableReader& table, std::string_view key) const;

 private:
  std::vector<Entry> entries_;
  std::map<NodeId, std::string> names_;
};

}  // namespace talkaround::settings
