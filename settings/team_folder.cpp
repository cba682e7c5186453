#include "settings/team_folder.hpp"

#include <charconv>
#include <cstring>
#include <nlohmann/json.hpp>
#include <set>

#include "core/files.hpp"
#include "core/text.hpp"
#include "settings/key_file.hpp"
#include "settings/node_names.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::settings {
namespace {

/// By the rule of the files in which it will stand.
void require_fit_name(const std::string& name, const char* key) {
  Setting root{.where = "enrol"};
  root.children.push_back({name, key, root.where});
  nlohmann::json record;
  TableReader::read_file(root, radio_file_format, record, [&](TableReader& table) {
    if (read_name(table, key).find_first_not_of("0123456789") == std::string::npos) {
      table.fail(key, "a name of digits alone would be taken for an identity");
    }
    if (well_formed(name) != name) {
      table.fail(key, "must be UTF-8");
    }
  });
}

TeamPlan::Radio radio_from(const std::string& typed) {
  const std::size_t equals = typed.find('=');
  TeamPlan::Radio radio{NodeId::none, typed.substr(0, equals)};
  require_fit_name(radio.name, "radio");
  if (equals != std::string::npos) {
    int id = 0;
    const char* end = typed.data() + typed.size();
    if (std::from_chars(typed.data() + equals + 1, end, id).ptr != end || id < 1 ||
        id > max_node_id) {
      throw InputError("{}: an identity is a number from 1 to {}", typed, max_node_id);
    }
    radio.id = static_cast<NodeId>(id);
  }
  return radio;
}

std::string radio_file_text(const TeamPlan& plan, const TeamPlan::Radio& radio) {
  std::string text = fmt::format(
      "# From `talkaround enrol`. Give it with --hw, after the file of this radio's hardware.\n"
      "format = {}\n\n[node]\nid = {}\nname = \"{}\"\nkey_file = \"{}.key\"\n\n[roster.\"{}\"]\n",
      radio_file_format, static_cast<int>(radio.id), radio.name, plan.group, plan.group);
  for (const TeamPlan::Radio& each : plan.radios) {
    text += fmt::format("{} = \"{}\"\n", static_cast<int>(each.id), each.name);
  }
  return text;
}

mac::GroupKey write_radios(const TeamPlan& plan, const std::filesystem::path& folder) {
  const auto team = std::make_shared<mac::Team>();
  std::map<NodeId, mac::GroupKey> secrets;
  for (const TeamPlan::Radio& radio : plan.radios) {
    secrets[radio.id] = mac::GroupKey::generate();
    (*team)[radio.id] = {mac::public_key_of(secrets[radio.id]), radio.may_withdraw};
  }
  KeyFile file = KeyFile::generate();
  for (const TeamPlan::Radio& radio : plan.radios) {
    const std::filesystem::path own = folder / radio.name;
    make_folder(own);
    std::filesystem::permissions(own, std::filesystem::perms::owner_all);
    file.enrolment = {radio.id, secrets[radio.id], team};
    replace_private_file(own / (plan.group + ".key"), file.text());
    replace_file(own / "radio.toml", radio_file_text(plan, radio));
  }
  return file.key;
}

}  // namespace

TeamPlan plan_team(const std::string& group, const std::vector<std::string>& radios,
                   const std::vector<std::string>& withdrawers) {
  require_fit_name(group, "group");
  TeamPlan plan{group};
  std::vector<std::string> names;
  std::set<NodeId> taken;
  for (const std::string& typed : radios) {
    const TeamPlan::Radio& radio = plan.radios.emplace_back(radio_from(typed));
    if (std::ranges::count(names, lower_case(radio.name)) > 0 ||
        (radio.id != NodeId::none && !taken.insert(radio.id).second)) {
      throw InputError("{}: another radio has this name or identity already", typed);
    }
    names.push_back(lower_case(radio.name));
  }
  if (radios.size() < 2 || std::ssize(radios) > max_node_id) {
    throw InputError("a team has from 2 to {} radios", max_node_id);
  }
  int free_id = 1;
  for (TeamPlan::Radio& radio : plan.radios) {
    for (; radio.id == NodeId::none; ++free_id) {
      radio.id = taken.contains(static_cast<NodeId>(free_id)) ? NodeId::none
                                                              : static_cast<NodeId>(free_id);
    }
  }
  for (const std::string& name : withdrawers) {
    const auto found = std::ranges::find(names, lower_case(name));
    if (found == names.end()) {
      throw InputError("--may-withdraw {}: it is none of the radios{}", name,
                       suggestion(name, names));
    }
    plan.radios[found - names.begin()].may_withdraw = true;
  }
  return plan;
}

mac::GroupKey write_team(const TeamPlan& plan, const std::filesystem::path& folder) {
  const std::filesystem::path target = folder.has_filename() ? folder : folder.parent_path();
  if (std::filesystem::exists(target)) {
    throw InputError("{} already exists, and a key is never overwritten", target.string());
  }
  make_folder(std::filesystem::absolute(target).parent_path());
  std::string draft = target.string() + ".XXXXXX";
  if (::mkdtemp(draft.data()) == nullptr) {
    throw InputError("cannot make the folder {}: {}", target.string(), std::strerror(errno));
  }
  try {
    const mac::GroupKey key = write_radios(plan, draft);
    std::filesystem::rename(draft, target);
    return key;
  } catch (const std::exception&) {
    std::error_code ignored;
    std::filesystem::remove_all(draft, ignored);
    throw;
  }
}

}  // namespace talkaround::settings
