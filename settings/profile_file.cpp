#include "settings/profile_file.hpp"

#include <fmt/format.h>

#include <mutex>
#include <nlohmann/json.hpp>
#include <sstream>

#include "calibration/store.hpp"
#include "plugins/waveform_plugin.hpp"
#include "settings/profile_keys.hpp"
#include "settings/rewriting.hpp"

namespace talkaround::embedded {
std::string_view profile_files(std::string_view name);
}

namespace talkaround::settings {
namespace {

constexpr int most_bases = 16;
constexpr std::string_view name_letters = "abcdefghijklmnopqrstuvwxyz0123456789._-";
constexpr std::string_view changed_suffix = "-changed";

bool is_built_in(std::string_view name) {
  return std::ranges::count(built_in_profile_names, name) > 0;
}

bool is_reference(std::string_view text) {
  return text.find(" symbol_rate_hz=") != std::string_view::npos;
}

/// A profile's keys, laid over those of its base, and so on down to `wide`.
class ProfileStack {
 public:
  explicit ProfileStack(const Setting& value) {
    add(value, 0);
    keys_.where = is_built_in(name_) ? value.where : where_;
  }

  const std::vector<std::filesystem::path>& files() const { return files_; }

  /// With its name and description, but not yet measured.
  flowgraphs::Profile read() {
    flowgraphs::Profile profile;
    nlohmann::json record;
    const auto named =
        TableReader::read_file(keys_, profile_format, record, [&](TableReader& file) {
          profile = read_profile_keys(file, stored_digest_.empty()
                                                ? nullptr
                                                : plugins::absent_waveform_plugin(stored_digest_));
        });
    files_.insert(files_.end(), named.begin(), named.end());
    profile.phy.name = name_;
    profile.description = description_of(profile);
    return profile;
  }

  /// The margins in a stored file rest on the sensitivity that was measured then.
  std::optional<double> stored_sensitivity_db(const std::string& description) const {
    return description == stored_description_ ? stored_sensitivity_db_ : std::nullopt;
  }

 private:
  void add(const Setting& value, int depth) {
    if (depth > most_bases) {
      throw InputError("{}: its bases lead in a circle", value.where);
    }
    const auto* text = std::get_if<std::string>(&value.value);
    if (value.is_table()) {
      add_table(value, depth, std::nullopt);
    } else if (text == nullptr) {
      throw InputError("{}: {} = {}: must be a profile's name, or a file's", value.where, value.key,
                       value.shown());
    } else if (const std::string name = lower_case(*text); is_built_in(name)) {
      const std::string file = name + ".toml";
      add_table(parse_settings(embedded::profile_files("profiles/" + file), file), depth, name,
                name == "wide");
    } else if (is_reference(*text)) {
      add_reference(*text, value.where, depth);
    } else if (const std::filesystem::path file = value.folder / *text;
               name.ends_with(".toml") || std::filesystem::is_regular_file(file)) {
      add_table(read_settings(files_.emplace_back(file)), depth, file.stem());
    } else {
      const std::vector<std::string> names(built_in_profile_names.begin(),
                                           built_in_profile_names.end());
      throw InputError("{}: there is no profile \"{}\", only {}, or a file's name{}", value.where,
                       *text, fmt::join(names, ", "), suggestion(name, names));
    }
  }

  void add_table(Setting table, int depth, const std::optional<std::string>& usual_name,
                 bool is_root = false) {
    if (const Setting* base = find_setting(table, "base")) {
      add(*base, depth + 1);
    } else if (!is_root) {
      add({.value = "wide"}, depth + 1);
    }
    name_ = lower_case(usual_name.value_or(
        name_ + std::string(name_.ends_with(changed_suffix) ? "" : changed_suffix)));
    if (const Setting* given = find_setting(table, "name")) {
      const auto* text = std::get_if<std::string>(&given->value);
      if (text == nullptr || text->empty() ||
          text->find_first_not_of(name_letters) != std::string::npos) {
        throw InputError(
            "{}: name = {}: it takes small letters, digits, dots, dashes and underscores",
            given->where, given->shown());
      }
      name_ = *text;
    }
    std::ranges::replace_if(
        name_, [](char letter) { return name_letters.find(letter) == std::string_view::npos; },
        '-');
    erase_keys(table, {"base", "name"});
    where_ = table.where;
    overlay(keys_, std::move(table));
  }

  void add_reference(const std::string& text, const std::string& where, int depth) {
    std::istringstream words(text);
    std::string name;
    words >> name;
    Setting table{.where = where};
    for (std::string word; words >> word;) {
      const std::string value = word.substr(word.find('=') + 1);
      if (word.starts_with("sensitivity_db=")) {
        stored_sensitivity_db_ = std::clamp(std::atof(value.c_str()), -30.0, 60.0);
        continue;
      }
      stored_description_ += (stored_description_.empty() ? "" : " ") + word;
      if (word.starts_with("plugin=")) {
        stored_digest_ = value;
      } else {
        override_setting(table, word, where + ": the stored profile's");
      }
    }
    if (!std::isfinite(stored_sensitivity_db_.value_or(NAN)) ||
        find_setting(table, "waveform") != nullptr || find_setting(table, "base") != nullptr) {
      throw InputError("{}: the stored profile \"{}\" is damaged", where, name);
    }
    add_table(std::move(table), depth, name);
  }

  Setting keys_;
  std::string name_;
  std::string where_;
  std::vector<std::filesystem::path> files_;
  std::string stored_description_;
  std::string stored_digest_;
  std::optional<double> stored_sensitivity_db_;
};

/// No other profile may bear a built-in one's name, since that is all that files store of those.
void settle_name(flowgraphs::Profile& profile) {
  std::string& name = profile.phy.name;
  const std::string stem =
      name.substr(0, name.size() - (name.ends_with(changed_suffix) ? changed_suffix.size() : 0));
  if (is_built_in(stem)) {
    const bool is_same = ProfileStack({.value = stem}).read().description == profile.description;
    name = is_same ? stem : stem + std::string(changed_suffix);
  }
}

const flowgraphs::Profile& profile_of(ProfileStack& stack) {
  flowgraphs::Profile profile = stack.read();
  settle_name(profile);
  const std::optional<double> stored_db = stack.stored_sensitivity_db(profile.description);
  profile.phy.sensitivity_db = stored_db ? *stored_db : calibration::sensitivity_db_of(profile.phy);
  profile.reference = is_built_in(profile.phy.name)
                          ? profile.phy.name
                          : fmt::format("{} {} sensitivity_db={}", profile.phy.name,
                                        profile.description, profile.phy.sensitivity_db);
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::filesystem::path>, const flowgraphs::Profile> known;
  const std::scoped_lock lock(mutex);
  return known.try_emplace({profile.reference, profile.plugin_file}, profile).first->second;
}

}  // namespace

std::vector<const flowgraphs::Profile*> built_in_profiles() {
  std::vector<const flowgraphs::Profile*> all;
  all.reserve(built_in_profile_names.size());
  for (const std::string_view name : built_in_profile_names) {
    all.push_back(&find_profile(std::string(name)));
  }
  return all;
}

const flowgraphs::Profile& find_profile(const std::string& name,
                                        const std::vector<std::string>& overrides) {
  Setting root{.children = {{.value = name, .key = "profile", .where = "profile"}}};
  for (const std::string& assignment : overrides) {
    override_setting(root, assignment);
    if (root.children.size() > 1) {
      throw InputError(
          "--set {}: a profile's keys begin with profile, as in profile.voice.coded_bits",
          assignment);
    }
  }
  ProfileStack stack(root.children.front());
  return profile_of(stack);
}

bool is_whole_reference(const std::string& reference) {
  return is_built_in(lower_case(reference)) || is_reference(reference);
}

std::string name_in_reference(const std::string& reference) {
  return reference.substr(0, is_reference(reference) ? reference.find(' ') : std::string::npos);
}

const flowgraphs::Profile& stored_profile(const std::string& reference) {
  if (!is_whole_reference(reference)) {
    throw InputError(
        "it names the profile \"{}\", which is not built in, and does not say what that is",
        reference);
  }
  return find_profile(reference);
}

const flowgraphs::Profile& read_profile(TableReader& file) {
  ProfileStack stack(file.has("profile") ? file.require("profile") : Setting{.value = "wide"});
  const flowgraphs::Profile& profile = profile_of(stack);
  std::ranges::for_each(stack.files(), std::bind_front(&TableReader::note_file, &file));
  file.note_text("profile", profile.reference);
  return profile;
}

void pin_profile(Setting& root, const flowgraphs::Profile& profile) {
  Setting pinned{.value = profile.reference, .key = "profile"};
  if (!profile.plugin_file.empty()) {
    pinned = {.key = "profile",
              .children = {{.value = profile.reference, .key = "base"},
                           {.value = profile.phy.name, .key = "name"},
                           {.value = profile.plugin_file.string(), .key = "waveform"}}};
  }
  erase_keys(root, {"profile"});
  root.children.push_back(std::move(pinned));
}

std::string profile_toml(const flowgraphs::Profile& profile) {
  std::string text = fmt::format(
      "# The profile {}. A key after # is worked out unless it is given.\nformat = {}\n",
      profile.phy.name, profile_format);
  if (!profile.plugin_file.empty()) {
    text += fmt::format("waveform = {}\n",
                        nlohmann::json(profile.plugin_file.string())
                            .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  }
  std::string table;
  for (const auto& [key, value, is_worked_out] : keys_of(profile)) {
    const std::size_t dot = key.find('.');
    if (dot != std::string::npos &&
        std::exchange(table, key.substr(0, dot)) != key.substr(0, dot)) {
      text += fmt::format("\n[{}]\n", table);
    }
    text += fmt::format("{}{} = {}\n", is_worked_out ? "# " : "", key.substr(dot + 1), value);
  }
  return text;
}

}  // namespace talkaround::settings
