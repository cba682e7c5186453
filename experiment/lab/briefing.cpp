#include "experiment/lab/briefing.hpp"

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/hex.hpp"
#include "core/version.hpp"
#include "mac/security/envelope.hpp"
#include "settings/profile_file.hpp"
#include "settings/rewriting.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr std::size_t mark_bytes = 8;

/// A node plays its script, and needs none of the world, whose files may be large.
settings::Setting script_of(settings::Setting root) {
  settings::erase_keys(root, {"link", "interferer", "wall", "web", "user", "expect"});
  for (settings::Setting& table : root.children) {
    if (table.key == "propagation") {
      std::erase_if(table.children, [](const auto& child) { return child.key != "origin_deg"; });
    }
  }
  return root;
}

/// Gives its TOML, and adds the files that it names.
std::string pack(settings::Setting root, std::span<const std::filesystem::path> files,
                 nlohmann::json& packed) {
  settings::rename_files(root, files, [&](const std::filesystem::path& file) {
    std::string name = fmt::format("{}{}", std::ranges::find(files, file) - files.begin(),
                                   file.extension().string());
    if (!packed.contains(name)) {
      std::ifstream input = open_input(file);
      packed[name] = to_hex(Bytes(std::istreambuf_iterator(input), {}));
    }
    return name;
  });
  return settings::toml_of(root);
}

/// Only what concerns the radio, and so none of the user's keys or passwords.
settings::Setting radio_part_of(const Seat& seat) {
  settings::Setting root = seat.stack;
  std::erase_if(root.children, [](const auto& child) { return child.key != "radio"; });
  settings::pin_profile(root, *seat.file.node.profile);
  settings::override_setting(root, fmt::format(R"(node.name="{}")", seat.file.name));
  return root;
}

// Keys that were equal stay equal, and none can be found from the seed.
void replace_keys(flowgraphs::NodeSettings& node, const mac::GroupKey& secret) {
  const auto replace = [&](mac::GroupKey& key) {
    key = secret.derive(std::stoull(to_hex(std::span(key.bytes).first(8)), nullptr, 16));
  };
  for (flowgraphs::Group& group : node.groups) {
    replace(group.key);
  }
  replace(node.channel_key.value());
  replace(node.infrastructure.bearer_key);
}

}  // namespace

std::string lab_version() {
  return fmt::format("{} with air format {}", version(), mac::air_format_version);
}

nlohmann::json briefing_for(const Casting& casting, std::size_t node, const mac::GroupKey& secret) {
  const Seat& seat = casting.seats[node];
  std::vector<std::filesystem::path> files = casting.scenario.input_files;
  if (const settings::Setting* key = settings::find_setting(seat.stack, "radio.air_key_file")) {
    files.push_back(key->folder / std::get<std::string>(key->value));
  }
  nlohmann::json packed = nlohmann::json::object();
  if (const std::filesystem::path& plugin = seat.file.node.profile->plugin_file; !plugin.empty()) {
    files.push_back(plugin);
  }
  settings::Setting script = script_of(casting.root);
  settings::pin_profile(script, *casting.scenario.profile);
  const std::string scenario = pack(script, files, packed);
  const std::string radio = pack(radio_part_of(seat), files, packed);
  return {{"do", "open"},
          {"node", node},
          {"scenario", scenario},
          {"radio", radio},
          {"files", std::move(packed)},
          {"secret", to_hex(secret.bytes)},
          {"patience_s", to_seconds(casting.lab.patience)}};
}

Part read_briefing(const nlohmann::json& briefing, const std::filesystem::path& folder) {
  for (const auto& [name, hex] : briefing.at("files").items()) {
    const Bytes bytes = from_hex(hex.get<std::string>()).value();
    OutputFile file(folder / std::filesystem::path(name).filename());
    file.write(std::string(bytes.begin(), bytes.end()));
    file.flush();
  }
  const auto settings_in = [&](const std::string& key) {
    return settings::parse_settings(briefing.at(key).get<std::string>(), folder / key);
  };
  Part part{read_scenario(settings_in("scenario"), "scenario"), briefing.at("node"),
            settings::read_radio_file(settings_in("radio"))};
  part.scenario.logs_signalling = true;
  flowgraphs::NodeSettings& node = part.scenario.nodes.at(part.node).settings;
  node.transmit_lead = part.radio.node.transmit_lead;
  node.carrier_search_hz = part.radio.node.carrier_search_hz;
  mac::GroupKey secret;
  const Bytes secret_bytes = from_hex(briefing.at("secret").get<std::string>()).value();
  std::copy_n(secret_bytes.begin(), std::min(secret_bytes.size(), secret.bytes.size()),
              secret.bytes.begin());
  replace_keys(node, secret);
  const mac::GroupKey mark = secret.derive(0);
  part.mark.assign(mark.bytes.begin(), mark.bytes.begin() + mark_bytes);
  return part;
}

}  // namespace talkaround::experiment::lab
