#include "survey/drive_columns.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/trim.hpp>

#include "core/error.hpp"
#include "core/names.hpp"
#include "settings/table_reader.hpp"
#include "survey/written_times.hpp"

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

constexpr std::array<Role, 7> roles{
    {{"latitude", &DriveColumns::latitude, " lat latitude "},
     {"longitude", &DriveColumns::longitude, " lon long lng longitude "},
     {"level", &DriveColumns::level, " level rss rssi rsrp rxlev signal power dbm "},
     {"margin", &DriveColumns::margin, " margin "},
     {"time", &DriveColumns::time, " time timestamp datetime utc gpstime localtime firstseen "},
     {"date", &DriveColumns::date, " date "},
     {"sequence", &DriveColumns::sequence, " seq seqno seqnum sequence counter fcnt fcount cnt "}}};

/// One of a list of words, with a space around each.
bool is_among(std::string_view word, std::string_view words) {
  return words.find(fmt::format(" {} ", word)) != std::string::npos;
}

bool has_word_of(const std::string& name, const Role& role) {
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end =
        std::min(name.find_first_not_of("abcdefghijklmnopqrstuvwxyz", at), name.size());
    if (is_among(name.substr(at, end - at), role.words)) {
      return true;
    }
    at = end + 1;
  }
  return false;
}

/// As "currentlatitude" or "rssivalue". Short words begin too many others.
bool has_joined_word_of(const std::string& name, const Role& role) {
  const std::string letters = name.substr(0, name.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  for (std::size_t cut = 1; cut < letters.size(); ++cut) {
    if (is_among(letters.substr(cut), role.words) ||
        (cut > 3 && is_among(letters.substr(0, cut), role.words))) {
      return true;
    }
  }
  return false;
}

Names candidates_for(const Role& role, const Names& names, const Given& given) {
  const auto as_name = [](const std::string& typed) { return lower_case(boost::trim_copy(typed)); };
  const auto own = given.find(role.name);
  const auto found_by = [&](bool (*fits)(const std::string&, const Role&)) {
    Names found;
    std::ranges::copy_if(names, std::back_inserter(found), [&](const std::string& name) {
      if (own != given.end()) {
        return name == as_name(own->second);
      }
      return fits(name, role) && std::ranges::none_of(given, [&](const auto& each) {
               return name == as_name(each.second);
             });
    });
    return found;
  };
  const Names found = found_by(has_word_of);
  // Only what a row cannot do without is worth a guess: "airtime" is no time.
  const bool is_needed = &role < &roles[3];
  return found.empty() && is_needed ? found_by(has_joined_word_of) : found;
}

std::string column_for(const Role& role, const Names& names, const Given& given) {
  const Names found = candidates_for(role, names, given);
  const auto own = given.find(role.name);
  if (own != given.end() && found.size() != 1) {
    throw InputError("--column {}={}: {} column has that name{}", role.name, own->second,
                     found.empty() ? "no" : "more than one",
                     found.empty() ? settings::suggestion(lower_case(own->second), names) : "");
  }
  // The first of several times, or of several counters, is not worth a question.
  if (found.size() > 1 && &role < &roles[4]) {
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
  const auto& [latitude, longitude, level, margin, time, date, sequence] = roles;
  DriveColumns columns{.latitude = column_for(latitude, names, given),
                       .longitude = column_for(longitude, names, given),
                       .margin = given.contains("level") ? "" : column_for(margin, names, given),
                       .time = column_for(time, names, given),
                       .date = column_for(date, names, given),
                       .sequence = column_for(sequence, names, given)};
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

DriveColumns track_columns(const Names& names) {
  const auto first_for = [&](const Role& role) {
    const Names found = candidates_for(role, names, {});
    return found.empty() ? "" : found.front();
  };
  DriveColumns columns{.latitude = first_for(roles[0]),
                       .longitude = first_for(roles[1]),
                       .time = first_for(roles[4]),
                       .date = first_for(roles[5])};
  columns.date = columns.date == columns.time ? "" : columns.date;
  return columns;
}

bool names_a_station(const std::string& name) {
  constexpr std::string_view stations =
      " gateway gw gtw station site base bs bss ss mac cell ci pci enb node device dev radio from "
      "sender receiver rx tx "
      "transmitter peer repeater mast tower beacon anchor ap callsign track ";
  std::string letters = name;
  std::erase_if(letters, [](char letter) {
    return letter == ' ' || letter == '_' || letter == '-' || letter == '.';
  });
  return std::ranges::any_of(std::array<std::string_view, 9>{"", "id", "name", "addr", "address",
                                                             "eui", "no", "nr", "number"},
                             [&](std::string_view ending) {
                               return letters.ends_with(ending) &&
                                      is_among(letters.substr(0, letters.size() - ending.size()),
                                               stations);
                             });
}

bool names_a_payload(const std::string& name) {
  return has_word_of(name, {.words = " payload message msg text data "});
}

bool may_hold_a_count(const std::string& name, const DriveColumns& columns) {
  return std::ranges::none_of(roles,
                              [&](const Role& role) { return name == columns.*role.column; }) &&
         !names_a_station(name) && !has_word_of(name, roles[4]);
}

std::string time_text(const CsvTable& table, const DriveColumns& columns) {
  const auto text_of = [&](const std::string& column) {
    const std::string cell = table.text(column);
    return is_blank(cell) || std::ranges::all_of(cell,
                                                 [](unsigned char letter) {
                                                   return std::ispunct(letter) != 0 ||
                                                          letter == ' ';
                                                 })
               ? ""
               : cell;
  };
  const std::string clock = text_of(columns.time);
  const std::string date = text_of(columns.date);
  if (clock.empty()) {
    return columns.time.empty() ? date : "";
  }
  const WrittenTime time = parse_time(clock);
  return time.date || time.number || date.empty() ? clock : date + ' ' + clock;
}

bool names_a_position(const Names& names, const Given& given, std::size_t least_columns) {
  const Names latitudes = candidates_for(roles[0], names, given);
  const Names longitudes = candidates_for(roles[1], names, given);
  // A title or a comment may give the position of the site, as "lat=40.76".
  const bool has_value = std::ranges::any_of(latitudes, [&](const std::string& name) {
    return !given.contains("latitude") && name.find_first_of("=:") != std::string::npos;
  });
  return names.size() >= least_columns && !latitudes.empty() && !longitudes.empty() &&
         latitudes != longitudes && !has_value;
}

}  // namespace talkaround::survey
