#include "settings/radio_file.hpp"

#include <nlohmann/json.hpp>

#include "core/frequency.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "settings/node_keys.hpp"
#include "settings/node_names.hpp"
#include "virtual_usrp/device.hpp"
#include "virtual_usrp/faults.hpp"

namespace talkaround::settings {
namespace {

constexpr std::array<Named<radio::Reference>, 3> reference_names{
    {{"internal", radio::Reference::internal},
     {"external", radio::Reference::external},
     {"gpsdo", radio::Reference::gpsdo}}};

// For a radio that only it can tell the limits of.
constexpr radio::UsrpModel unknown_model{
    "", "", 0, false, frequency_range_hz.low, frequency_range_hz.high, 100, 100, true};

const radio::UsrpModel& model_of(const std::string& args) {
  const auto* model = std::ranges::find(radio::usrp_models, radio::device_argument(args, "type"),
                                        &radio::UsrpModel::type);
  return model == radio::usrp_models.end() || model->has_daughterboard ? unknown_model : *model;
}

Duration read_microseconds(TableReader& table, std::string_view key, Range range,
                           Duration fallback) {
  return from_seconds(table.number(key, range, 1e6 * to_seconds(fallback)) / 1e6);
}

bool is_product_name(std::string_view type) {
  constexpr std::array<std::string_view, 10> products{
      "b210", "b200mini", "b205mini", "n200", "n210", "x310", "n300", "n310", "e310", "e320"};
  return std::ranges::count(products, type) > 0;
}

std::string read_device_args(TableReader& table) {
  std::string args = table.text("args", "");
  if (table.has("args") && radio::device_argument(args, "type").empty()) {
    table.fail("args", "must give a type, as in \"type=b200\", or UHD would search by broadcast");
  }
  if (const std::string type = lower_case(radio::device_argument(args, "type"));
      is_product_name(type)) {
    table.fail("args", "UHD's type names a family: b200, usrp2 (N200, N210), x300, n3xx or e3xx");
  }
  try {
    radio::parse_faults(radio::device_argument(args, "faults"));
  } catch (const InputError& error) {
    table.fail("args", error.what());
  }
  for (const std::string key : {"serial", "addr"}) {
    args += table.has(key) ? fmt::format(",{}={}", key, table.text(key)) : "";
  }
  return args;
}

void read_radio(TableReader& table, RadioFile& file) {
  file.uses_loopback = table.one_of("driver", {"uhd", "loopback"}, 0) == 1;
  file.loopback.address = table.text("air", file.loopback.address);
  if (table.has("air_key_file")) {
    file.loopback.key = KeyFile::read(table.path("air_key_file")).air_key();
  }
  radio::UhdSettings& uhd = file.uhd;
  uhd.args = read_device_args(table);
  const radio::UsrpModel& model = model_of(uhd.args);
  // Defaults and not keys in its file, which a real radio's file stacked on top would inherit.
  if (radio::device_argument(uhd.args, "type") == "virtual") {
    uhd.frequency_hz = default_frequency_hz;
    uhd.may_transmit = true;
    uhd.pipeline_delay = radio::virtual_pipeline_delay;
  }
  uhd.subdev = table.text("subdev", "");
  uhd.rx_antenna = table.text("rx_antenna", "");
  uhd.tx_antenna = table.text("tx_antenna", "");
  uhd.frequency_hz = table.number(
      "frequency_hz", {model.lowest_frequency_hz, model.highest_frequency_hz}, uhd.frequency_hz);
  file.node.frequency_hz =
      std::llround(uhd.frequency_hz > 0 ? uhd.frequency_hz : default_frequency_hz);
  uhd.lo_offset_hz = table.number("lo_offset_hz", {-20e6, 20e6}, uhd.lo_offset_hz);
  uhd.rx_gain_db = table.number("rx_gain_db", {0, model.highest_rx_gain_db}, 0);
  uhd.tx_gain_db = table.number("tx_gain_db", {0, model.highest_tx_gain_db}, 0);
  uhd.may_transmit = table.flag("transmit", uhd.may_transmit);
  uhd.clock_source = table.choice("clock_source", reference_names, uhd.clock_source);
  uhd.time_source = table.choice("time_source", reference_names, uhd.time_source);
  uhd.lock_timeout =
      from_seconds(table.number("lock_timeout_s", {0.1, 3600}, to_seconds(uhd.lock_timeout)));
  uhd.pipeline_delay =
      read_microseconds(table, "pipeline_delay_us", {-1000, 1000}, uhd.pipeline_delay);
  uhd.padding = read_microseconds(table, "padding_us", {0, 1000}, uhd.padding);
  read_timing_settings(table, uhd.frequency_hz, table.number("clock_tolerance_ppm", {0, 100}, 2.5),
                       file.node);
  uhd.transmit_lead = file.loopback.transmit_lead = file.node.transmit_lead;
  if (uhd.padding + uhd.pipeline_delay + radio::longest_packet > uhd.transmit_lead) {
    table.fail("transmit_lead_ms",
               "must be at least 1 ms more than padding_us and pipeline_delay_us together");
  }
}

void read_calibration(TableReader& table, RadioFile& file) {
  const double full_scale_dbm = table.number("full_scale_dbm", {-150, 60});
  const double gain_db = table.number("rx_gain_db", {0, 100});
  const double frequency_hz = table.number("frequency_hz", frequency_range_hz);
  if (gain_db == file.uhd.rx_gain_db && std::abs(file.uhd.frequency_hz / frequency_hz - 1) < 0.01) {
    file.levels = {full_scale_dbm, "dBm"};
  } else {
    file.warnings.push_back(fmt::format(
        "{}: the calibration holds at {:g} dB of gain and {:g} MHz only, so levels stay in dBFS",
        table.where(""), gain_db, frequency_hz / 1e6));
  }
}

std::filesystem::path default_state_folder() {
  const char* state_home = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state_home != nullptr && *state_home != '\0') {
    return std::filesystem::path(state_home) / "talkaround";
  }
  return std::filesystem::path(home != nullptr ? home : ".") / ".local/state/talkaround";
}

void read_key_files(TableReader& table, RadioFile& file) {
  if (table.has("key_file")) {
    file.key_files.push_back(table.path("key_file"));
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
  const radio::UsrpModel& model = model_of(file.uhd.args);
  read_permanent_settings(table, {model.lowest_frequency_hz, model.highest_frequency_hz},
                          file.node);
  if (table.has("orders_from")) {
    for (const std::int64_t id : table.integers("orders_from", {1, max_node_id})) {
      file.node.permanent.orders_from.insert(static_cast<NodeId>(id));
    }
  }
}

void read_infrastructure(TableReader& table, flowgraphs::NodeSettings& node) {
  read_infrastructure_settings(table, node);
  table.each_table("terminal", [&](TableReader& terminal) {
    node.infrastructure.priorities[static_cast<NodeId>(terminal.integer("id", {1, max_node_id}))] =
        read_priority(terminal, mac::Priority::normal);
  });
}

void read_identity(TableReader& table, RadioFile& file) {
  const std::int64_t id = table.integer("id", {1, max_node_id}, 0);
  file.node.id = static_cast<NodeId>(id);
  file.name = table.has("name") ? read_new_name(table, {}) : std::to_string(id);
  read_node_settings(table, file.node);
  read_key_files(table, file);
  table.table("permanent", [&](TableReader& permanent) { read_permanent(permanent, file); });
  file.state_folder =
      table.has("state_folder") ? table.path("state_folder") : default_state_folder();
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
    file.node.groups.push_back({key_file.stem()});
  }
  std::vector<std::string> names;
  for (const flowgraphs::Group& group : flowgraphs::wired_groups_of(file.node)) {
    names.push_back(group.name);
  }
  require_known_groups(file.web, names);
}

/// The virtual USRP stands at the same site of the same air as a loopback radio would.
void connect_virtual_usrp(RadioFile& file) {
  std::string& args = file.uhd.args;
  if (radio::device_argument(args, "type") == "virtual") {
    args = fmt::format("air={},node={},lead_ms={},{}", file.loopback.address, file.name,
                       1e3 * to_seconds(file.node.transmit_lead), args);
  }
}

}  // namespace

RadioFile read_radio_file(const Setting& root) {
  RadioFile file;
  nlohmann::json record;
  TableReader::read_file(root, radio_file_format, record, [&](TableReader& top) {
    read_protocol_settings(top, file.node);
    top.table("radio", [&](TableReader& table) { read_radio(table, file); });
    if (top.has("calibration")) {
      top.table("calibration", [&](TableReader& table) { read_calibration(table, file); });
    }
    top.table("node", [&](TableReader& table) { read_identity(table, file); });
    top.table("infrastructure", [&](TableReader& table) { read_infrastructure(table, file.node); });
    file.web = read_web_settings(top);
    top.table("audio", [&](TableReader& table) {
      file.microphone = read_audio_port(table, "microphone", file.node.role);
      file.speaker = read_audio_port(table, "speaker", file.node.role);
    });
  });
  file.loopback.name = file.name;
  name_groups(file);
  connect_virtual_usrp(file);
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
    keys.push_back(key);
  }
  return keys;
}

void RadioFile::require_radio() const {
  if (uses_loopback) {
    return;
  }
  if (radio::device_argument(uhd.args, "type").empty()) {
    throw InputError("no radio is named: give --hw a file from hw-configs/, or set radio.args");
  }
  if (uhd.frequency_hz == 0) {
    throw InputError(
        "no frequency is set: give --frequency, or radio.frequency_hz in a radio file");
  }
}

void RadioFile::require_transmitter() const {
  if (!may_transmit()) {
    throw InputError(
        "transmitting is off: if you may use this frequency, give --transmit, or "
        "radio.transmit = true in a radio file");
  }
}

void RadioFile::require_identity() const {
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
