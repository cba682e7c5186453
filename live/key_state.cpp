#include "live/key_state.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "settings/table_reader.hpp"

namespace talkaround::live {

std::filesystem::path state_file_of(const std::filesystem::path& folder, const mac::GroupKey& key,
                                    NodeId id) {
  return folder / fmt::format("{}-{}.toml", key.fingerprint(), static_cast<int>(id));
}

KeyState KeyState::read(const std::filesystem::path& file) {
  constexpr settings::Range counts{0, static_cast<double>(mac::counter_end)};
  KeyState state;
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file), state_format, record, [&](settings::TableReader& table) {
        state.unused_from = table.integer("unused_from", counts);
        state.shared_until = table.integer("shared_until", counts, state.unused_from);
        table.each_table("heard", [&](settings::TableReader& sender) {
          const auto id = static_cast<NodeId>(sender.integer("id", {0, max_node_id}));
          state.heard[id] = sender.integer("counter", counts);
        });
      });
  return state;
}

std::string KeyState::text() const {
  std::string lines = fmt::format("format = {}\nunused_from = {}\nshared_until = {}\nheard = [\n",
                                  state_format, unused_from, shared_until);
  for (const auto& [id, counter] : std::map(heard.begin(), heard.end())) {
    lines += fmt::format("  {{ id = {}, counter = {} }},\n", static_cast<int>(id), counter);
  }
  return lines + "]\n";
}

}  // namespace talkaround::live
