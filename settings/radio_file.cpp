#include "settings/radio_file.hpp"

#include <nlohmann/json.hpp>

#include "core/frequency.hpp"
#include "settings/amplifier_keys.hpp"
#include "settings/node_keys.hpp"
#include "settings/node_names.hpp"
#include "settings/plain_keys.hpp"
#include "settings/radio_keys.hpp"
#include "settings/state_folder.hpp"

namespace talkaround::settings {
namespace {

void read_calibration(TableReader& table, RadioFile& file) {
  const double full_scale_dbm = table.number("full_scale_dbm", {-150, 60});
  const double gain_db = table.number("rx_gain_db", {-100, 120});
  const double frequency_hz = table.number("frequency_hz", frequency_range_hz);
  if (gain_db == file.radio.rx_gain_db &&
      std::abs(file.radio.frequency_hz / frequency_hz - 1) < 0.01) {
    file.levels = {full_scale_dbm, "dBm"};
  } else {
    file.warnings.push_back(fmt::format(
        "{}: the calibration holds at {:g} dB of gain and {:g} MHz only, so levels stay in dBFS",
        table.where(""), gain_db, frequency_hz / 1e6));
  }
}

void read_key_files(TableReader& table, RadioFile& file) {
  if (table.has("key_file")) {
    file.key_files.push_back(table.path("key_file"));
  }
  if (table.has("channel_key_file")) {
    file.channel_key_file = table.path("channel_key_file");
  }
  if (!table.has("more_key_files")) {
    return;
  }
  for (const std::string& name : table.texts("more_key_files")) {
    const std::filesystem::path path = table.require("more_key_files").folder / name;
    if (std::ranges::count(file.key_files, path.stem(), &std::filesystem::path::stem) > 0) {
      table.fail("more_key_files",
                 fmt::format("two files give the group name {}", path.stem().string()));
    }
    file.key_files.push_back(path);
  }
  if (file.key_files.size() > flowgraphs::most_groups) {
    table.fail("more_key_files",
               fmt::format("a node has at most {} groups", flowgraphs::most_groups));
  }
}

void read_permanent(TableReader& table, RadioFile& file) {
  read_permanent_settings(table, tuning_range_of(file.traits), file.node);
  if (table.has("orders_from")) {
    const std::vector<NodeId> ids = file.roster.read_identities(table, "orders_from");
    file.node.permanent.orders_from.insert(ids.begin(), ids.end());
  }
}

void read_infrastructure(TableReader& table, RadioFile& file) {
  read_infrastructure_settings(table, file.node);
  table.each_table("terminal", [&](TableReader& terminal) {
    file.node.infrastructure.priorities[file.roster.read_identity(terminal, "id")] =
        read_priority(terminal, mac::Priority::normal);
  });
}

void choose_roster(const std::vector<Roster::Entry>& entries, RadioFile& file) {
  std::vector<std::string> groups;
  for (const std::filesystem::path& key_file : file.key_files) {
    groups.push_back(key_file.stem());
  }
  file.roster = Roster(entries, groups, file.web.users);
  if (!entries.empty() && !groups.empty() && !file.roster.lists_radios()) {
    file.warnings.push_back(fmt::format(
        R"({}: the roster is of the group "{}", and this node's is "{}", after its key file)",
        entries.front().where, entries.front().group, groups.front()));
  }
}

// With a roster, either of the id and the name gives the other.
void read_identity(TableReader& table, RadioFile& file) {
  const bool has_id = table.has("id");
  file.node.id = has_id ? file.roster.read_identity(table, "id") : NodeId::none;
  const bool has_roster = file.roster.lists_radios();
  if (table.has("name")) {
    file.name = read_new_name(table, {});
  } else {
    file.name = has_roster ? file.roster.name_of(file.node.id)
                           : std::to_string(static_cast<int>(file.node.id));
  }
  if (!has_id && has_roster) {
    file.node.id = file.roster.find(file.name).value_or(NodeId::none);
  }
}

void read_node_table(TableReader& table, const std::vector<Roster::Entry>& roster,
                     RadioFile& file) {
  read_key_files(table, file);
  choose_roster(roster, file);
  read_identity(table, file);
  read_node_settings(table, file.node);
  if (file.node.plain && file.node.id == NodeId::none && !table.has("name")) {
    file.name = name_in(flowgraphs::plain::mode_names, file.node.plain->mode);
  }
  if (file.node.plain && (!file.has_device() || file.is_virtual_usrp())) {
    stand_in_for_callsign(*file.node.plain);
  }
  table.table("permanent", [&](TableReader& permanent) { read_permanent(permanent, file); });
  file.state_folder = read_state_folder(table);
  if (table.has("button")) {
    file.button = table.require("button").folder / table.text("button");
    file.button_key = table.text("button_key", "");
    if (file.node.role == flowgraphs::Role::control) {
      table.fail("button", "a control node has no key to press");
    }
  } else {
    table.refuse_without({"button_key"}, "a button");
  }
}

voice::AudioPort read_audio_port(TableReader& table, std::string_view key, flowgraphs::Role role) {
  using Kind = voice::AudioPort::Kind;
  const std::string text = table.text(key, role == flowgraphs::Role::control ? "none" : "default");
  const std::string kind = lower_case(text.substr(0, text.find(':')));
  const std::string name = text.substr(std::min(text.size(), kind.size() + 1));
  if ((kind == "default" || kind == "none") && name.empty()) {
    return {kind == "none" ? Kind::none : Kind::device};
  }
  if (name.empty() || (kind != "device" && kind != "file" && kind != "pipe")) {
    table.fail(key, R"(must be "default", "none", "device:NAME", "file:PATH" or "pipe:PATH")");
  }
  if (kind == "device") {
    return {Kind::device, name};
  }
  return {kind == "file" ? Kind::file : Kind::pipe,
          name == "-" ? name : (table.require(key).folder / name).string()};
}

void name_groups(RadioFile& file) {
  if (file.key_files.empty()) {
    return;
  }
  file.node.groups.clear();
  for (const std::filesystem::path& key_file : file.key_files) {
    std::vector<NodeId> radios = file.roster.radios_in(key_file.stem());
    std::ranges::sort(radios);
    radios.erase(std::unique(radios.begin(), radios.end()), radios.end());
    file.node.groups.push_back(
        {.name = key_file.stem(),
         .roster = radios.empty() ? nullptr : std::make_shared<std::vector<NodeId>>(radios)});
  }
  std::vector<std::string> names;
  for (const flowgraphs::Group& group : flowgraphs::wired_groups_of(file.node)) {
    names.push_back(group.name);
  }
  require_known_groups(file.web, names);
}

}  // namespace

RadioFile read_radio_file(const Setting& root) {
  RadioFile file;
  nlohmann::json record;
  TableReader::read_file(root, radio_file_format, record, [&](TableReader& top) {
    read_protocol_settings(top, file.node);
    top.table("radio", [&](TableReader& table) { read_radio_keys(table, file); });
    if (top.has("calibration")) {
      top.table("calibration", [&](TableReader& table) { read_calibration(table, file); });
    }
    if (top.has("amplifier")) {
      top.table("amplifier", [&](TableReader& table) {
        file.node.drive = read_amplifier(table, file.node.profile->phy, {}).drive;
      });
    }
    file.web = read_web_settings(top);
    const std::vector<Roster::Entry> roster = Roster::read_entries(top);
    top.table("node", [&](TableReader& table) { read_node_table(table, roster, file); });
    top.table("infrastructure", [&](TableReader& table) { read_infrastructure(table, file); });
    std::ranges::copy(top.warnings(), std::back_inserter(file.warnings));
    top.table("audio", [&](TableReader& table) {
      file.microphone = read_audio_port(table, "microphone", file.node.role);
      file.speaker = read_audio_port(table, "speaker", file.node.role);
      file.plays_tones = table.flag("tones", false);
    });
  });
  name_groups(file);
  place_on_air(file);
  return file;
}

Setting stack_files(const std::vector<std::filesystem::path>& files) {
  Setting root;
  for (const std::filesystem::path& file : files) {
    overlay(root, read_settings(file));
  }
  return root;
}

std::vector<KeyFile> RadioFile::read_keys() const {
  std::vector<KeyFile> keys;
  for (const std::filesystem::path& file : key_files) {
    const KeyFile key = KeyFile::read(file);
    if (std::ranges::any_of(
            keys, [&](const KeyFile& other) { return other.key.bytes == key.key.bytes; })) {
      throw InputError("{} holds the same key as another of the node's key files", file.string());
    }
    if (key.enrolment && node.id != NodeId::none && key.enrolment->self != node.id) {
      throw InputError("{} was enrolled for the radio {}, and this node's identity is {}",
                       file.string(), static_cast<int>(key.enrolment->self),
                       static_cast<int>(node.id));
    }
    keys.push_back(key);
  }
  return keys;
}

void RadioFile::require_radio() const {
  if (!has_device()) {
    return;
  }
  if (radio.args.empty()) {
    throw InputError("no radio is named: give --hw a file from hw-configs/, or set radio.args");
  }
  if (radio.frequency_hz == 0) {
    throw InputError(
        "no frequency is set: give --frequency, or radio.frequency_hz in a radio file");
  }
}

void RadioFile::require_transmitter() const {
  if (!traits.has_hardware_time) {
    throw InputError("{}", radio::only_listens(traits.name));
  }
  if (!may_transmit()) {
    throw InputError(
        "transmitting is off: if you may use this frequency, give --transmit, or "
        "radio.transmit = true in a radio file");
  }
}

void RadioFile::require_identity() const {
  if (node.plain) {
    if (node.plain->mode == flowgraphs::plain::Mode::m17 && node.plain->callsign.empty() &&
        may_transmit()) {
      throw InputError("M17 sends a callsign: give --callsign, or node.callsign in a radio file");
    }
    return;
  }
  if (node.id == NodeId::none) {
    throw InputError(
        "the node has no identity: give --id, or node.id in a radio file, a number from "
        "1 to {} that no other radio of the group has",
        max_node_id);
  }
  if (key_files.empty()) {
    throw InputError(
        "the node has no group key: make one with `talkaround keygen --out group.key`, "
        "and give --key, or node.key_file in a radio file");
  }
}

}  // namespace talkaround::settings
