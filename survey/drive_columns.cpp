#include "survey/drive_columns.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/trim.hpp>

#include "core/error.hpp"
#include "core/names.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::survey {
namespace {

using Names = std::vector<std::string>;
using Given = std::map<std::string, std::string>;

struct Role {
  const char* name;
  std::string DriveColumns::*column;
  /// A column with one of these words in its name is taken for it. Spaces surround each.
  std::string_view words;
};

constexpr std::array<Role, 6> roles{
    {{"latitude", &DriveColumns::latitude, " lat latitude "},
     {"longitude", &DriveColumns::longitude, " lon long lng longitude "},
     {"level", &DriveColumns::level, " level rss rssi rsrp rxlev signal power dbm "},
     {"margin", &DriveColumns::margin, " margin "},
     {"time", &DriveColumns::time, " time timestamp datetime utc "},
     {"date", &DriveColumns::date, " date "}}};

bool has_word_of(const std::string& name, const Role& role) {
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end =
        std::min(name.find_first_not_of("abcdefghijklmnopqrstuvwxyz", at), name.size());
    if (role.words.find(' ' + name.substr(at, end - at) + ' ') != std::string::npos) {
      return true;
    }
    at = end + 1;
  }
  return false;
}

Names candidates_for(const Role& role, const Names& names, const Given& given) {
  const auto as_name = [](const std::string& typed) { return lower_case(boost::trim_copy(typed)); };
  const auto own = given.find(role.name);
  Names found;
  std::ranges::copy_if(names, std::back_inserter(found), [&](const std::string& name) {
    if (own != given.end()) {
      return name == as_name(own->second);
    }
    return has_word_of(name, role) && std::ranges::none_of(given, [&](const auto& each) {
             return name == as_name(each.second);
           });
  });
  return found;
}

std::string column_for(const Role& role, const Names& names, const Given& given) {
  const Names found = candidates_for(role, names, given);
  const auto own = given.find(role.name);
  if (own != given.end() && found.size() != 1) {
    throw InputError("--column {}={}: {} column has that name{}", role.name, own->second,
                     found.empty() ? "no" : "more than one",
                     found.empty() ? settings::suggestion(lower_case(own->second), names) : "");
  }
  // The time only dates the page, so it is not worth a question.
  if (found.size() > 1 && role.column != &DriveColumns::time &&
      role.column != &DriveColumns::date) {
    throw InputError("the {0} could be {1}; choose with --column {0}=NAME", role.name,
                     fmt::join(found, " or "));
  }
  return found.empty() ? "" : found.front();
}

void refuse_unknown_roles(const Given& given) {
  Names known(roles.size());
  std::ranges::transform(roles, known.begin(), &Role::name);
  for (const auto& [ours, theirs] : given) {
    if (std::ranges::count(known, ours) == 0) {
      throw InputError("--column {}={}: before the = comes one of {}", ours, theirs,
                       fmt::join(known, ", "));
    }
  }
  if (given.contains("level") && given.contains("margin")) {
    throw InputError("give a --column for either level or margin");
  }
}

}  // namespace

std::string DriveColumns::text() const {
  Names parts;
  for (const Role& role : roles) {
    if (!(this->*role.column).empty()) {
      parts.push_back(fmt::format("{}={}", role.name, this->*role.column));
    }
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

DriveColumns choose_columns(const Names& names, const Given& given) {
  refuse_unknown_roles(given);
  const auto& [latitude, longitude, level, margin, time, date] = roles;
  DriveColumns columns{.latitude = column_for(latitude, names, given),
                       .longitude = column_for(longitude, names, given),
                       .margin = given.contains("level") ? "" : column_for(margin, names, given),
                       .time = column_for(time, names, given),
                       .date = column_for(date, names, given)};
  columns.level = columns.margin.empty() ? column_for(level, names, given) : "";
  columns.date = columns.date == columns.time ? "" : columns.date;
  for (const Role* role : {&latitude, &longitude, columns.margin.empty() ? &level : &margin}) {
    if ((columns.*role->column).empty()) {
      throw InputError("no column is known to hold the {0}; name it with --column {0}=NAME",
                       role->name);
    }
  }
  return columns;
}

bool names_a_position(const Names& names, const Given& given) {
  const Names latitudes = candidates_for(roles[0], names, given);
  const Names longitudes = candidates_for(roles[1], names, given);
  // A title or a comment may give the position of the site, as "lat=40.76".
  const bool has_value = std::ranges::any_of(latitudes, [&](const std::string& name) {
    return !given.contains("latitude") && name.find_first_of("=:") != std::string::npos;
  });
  return names.size() >= 3 && !latitudes.empty() && !longitudes.empty() &&
         latitudes != longitudes && !has_value;
}

}  // namespace talkaround::survey
