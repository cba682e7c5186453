#include "live/message_store.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "mac/format/message_fields.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {

MessageStore::MessageStore(std::filesystem::path file, const NoticeHandler& on_notice)
    : file_(std::move(file)), saver_("the file of messages taken", on_notice) {
  const auto read_one = [this](settings::TableReader& table) {
    remember(taken_, {std::strtoull(table.text("hash").c_str(), nullptr, 16),
                      table.choice("verdict", mac::sent_verdict_names)});
  };
  try {
    if (nlohmann::json record; std::filesystem::exists(file_)) {
      settings::TableReader::read_file(
          settings::read_settings(file_), messages_format, record,
          [&](settings::TableReader& top) { top.each_table("taken", read_one); });
    }
  } catch (const InputError& error) {
    on_notice(fmt::format("warning: a message from just before this start may be shown again: {}",
                          error.what()));
  }
}

void MessageStore::add(const messaging::Taken& taken) {
  remember(taken_, taken);
  std::string text = fmt::format("format = {}\ntaken = [\n", messages_format);
  for (const auto& [hash, verdict] : taken_) {
    text += fmt::format("{{hash = \"{:016x}\", verdict = \"{}\"}},\n", hash,
                        name_in(mac::sent_verdict_names, verdict));
  }
  saver_.save(std::bind_front(write_state_file, file_, text + "]\n"));
}

}  // namespace talkaround::live
