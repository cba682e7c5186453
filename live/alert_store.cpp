#include "live/alert_store.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {

std::vector<mac::AlertState> read_alerts(const std::filesystem::path& file,
                                         const std::vector<flowgraphs::Group>& groups,
                                         const NoticeHandler& on_warning) try {
  std::vector<mac::AlertState> alerts;
  if (!std::filesystem::exists(file)) {
    return alerts;
  }
  const auto read_one = [&](settings::TableReader& table) {
    const auto group =
        std::ranges::find(groups, table.text("key"),
                          [](const flowgraphs::Group& each) { return each.key.fingerprint(); });
    mac::AlertState state{
        static_cast<int>(group - groups.begin()),
        {static_cast<NodeId>(table.integer("sender", {1, max_node_id})), table.flag("on", true)},
        table.flag("own", false),
        table.flag("acknowledged", false)};
    if (table.has("latitude_deg") || table.has("longitude_deg")) {
      state.alert.position = {table.number("latitude_deg", {-90, 90}),
                              table.number("longitude_deg", {-180, 180})};
    }
    if (group != groups.end()) {
      alerts.push_back(state);
    }
  };
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file), alerts_format, record,
      [&](settings::TableReader& top) { top.each_table("alert", read_one); });
  return alerts;
} catch (const InputError& error) {
  const std::string aside = file.string() + ".damaged";
  std::filesystem::rename(file, aside);
  on_warning(fmt::format("warning: the alerts that stood are not restored, and are kept as {}: {}",
                         aside, error.what()));
  return {};
}

void write_alerts(const std::filesystem::path& file, const std::vector<flowgraphs::Group>& groups,
                  const std::vector<mac::AlertState>& alerts) {
  std::string text = fmt::format("format = {}\n", alerts_format);
  for (const auto& [group, alert, is_own, is_acknowledged] : alerts) {
    text += fmt::format(
        "\n[[alert]]\nkey = \"{}\"\nsender = {}\non = {}\nown = {}\nacknowledged = {}\n",
        groups.at(group).key.fingerprint(), static_cast<int>(alert.sender), alert.is_on, is_own,
        is_acknowledged);
    if (alert.position) {
      text += fmt::format("latitude_deg = {:.5f}\nlongitude_deg = {:.5f}\n",
                          alert.position->latitude_deg, alert.position->longitude_deg);
    }
  }
  replace_private_file(file, text);
}

}  // namespace talkaround::live
