#include "live/permanent_store.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "live/state_saver.hpp"
#include "settings/node_keys.hpp"

namespace talkaround::live {

std::optional<floor::PermanentState> read_permanent_state(const std::filesystem::path& file,
                                                          const NoticeHandler& on_warning) try {
  floor::PermanentState state;
  if (!std::filesystem::exists(file)) {
    return state;
  }
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file), permanent_format, record, [&](settings::TableReader& table) {
        state.ordered_by = static_cast<NodeId>(table.integer("ordered_by", {0, max_node_id}));
        state.terms.callee = static_cast<NodeId>(table.integer("callee", {0, max_node_id}));
        state.terms.back_off_db = static_cast<int>(table.integer("back_off_db", {0, 63}));
        if (table.has("group_tag")) {
          state.terms.group_tag =
              static_cast<std::uint16_t>(table.integer("group_tag", {0, 65'535}));
        }
        if (table.has("frequency_hz")) {
          state.terms.frequency_hz = table.integer("frequency_hz", settings::frequency_range_hz);
        }
        if (table.has("priority")) {
          state.terms.priority = settings::read_priority(table, mac::Priority::background);
        }
        if (table.flag("emergency", false)) {
          state.terms.priority = mac::Priority::emergency;
        }
        state.terms.is_quiet = table.flag("quiet", false);
        table.require("on");
        state.is_on = table.flag("on", false);
      });
  return state;
} catch (const InputError& error) {
  on_warning(fmt::format("warning: permanent transmit stays off, because its state is damaged: {}",
                         error.what()));
  return std::nullopt;
}

// `on` comes last, so that no file that has lost its end can open the microphone.
void write_permanent_state(const std::filesystem::path& file, const floor::PermanentState& state) {
  const mac::Terms& terms = state.terms;
  std::string text = fmt::format("format = {}\nordered_by = {}\ncallee = {}\nback_off_db = {}\n",
                                 permanent_format, static_cast<int>(state.ordered_by),
                                 static_cast<int>(terms.callee), terms.back_off_db);
  if (terms.group_tag) {
    text += fmt::format("group_tag = {}\n", *terms.group_tag);
  }
  if (terms.frequency_hz) {
    text += fmt::format("frequency_hz = {}\n", *terms.frequency_hz);
  }
  if (terms.priority) {
    text += fmt::format("priority = {}\nemergency = {}\n", level_of(*terms.priority),
                        terms.priority == mac::Priority::emergency);
  }
  text += terms.is_quiet ? "quiet = true\n" : "";
  try {
    write_state_file(file, text + fmt::format("on = {}\n", state.is_on));
  } catch (const Error&) {
    // No file means off as well, and needs no room.
    std::error_code failure;
    if (!state.is_on) {
      std::filesystem::remove(file, failure);
    }
    if (state.is_on || failure || !std::filesystem::is_directory(file.parent_path(), failure)) {
      throw;
    }
  }
}

}  // namespace talkaround::live
