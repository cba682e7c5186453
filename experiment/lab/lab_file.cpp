#include "experiment/lab/lab_file.hpp"

#include <nlohmann/json.hpp>

#include "settings/table_reader.hpp"

namespace talkaround::experiment::lab {
namespace {

using settings::TableReader;

std::vector<std::string> read_command(TableReader& table, std::string_view key) {
  if (const settings::Setting& words = table.require(key);
      !words.is_list() || words.children.empty()) {
    table.fail(key, R"(must be a list of the program and each argument, such as ["./run", "-v"])");
  }
  return table.texts(key);
}

void read_attenuator(TableReader& table, Lab& lab) {
  lab.attenuator = read_command(table, "attenuator");
  if (std::ranges::none_of(lab.attenuator, [](const std::string& word) {
        return word.find("{loss_db}") != std::string::npos;
      })) {
    table.fail("attenuator", R"(needs "{loss_db}" among its arguments)");
  }
  lab.max_loss_db = table.number("max_loss_db", {1, 200}, lab.max_loss_db);
}

void read_one_radio(TableReader& table, Lab& lab) {
  LabRadio radio{.node = table.text("node"), .where = table.where("node")};
  if (std::ranges::count(lab.radios, radio.node, &LabRadio::node) > 0) {
    table.fail("node", fmt::format("{} has a radio already", radio.node));
  }
  const settings::Setting& stack = table.require("hw");
  for (const std::string& name :
       stack.is_list() ? table.texts("hw") : std::vector{table.text("hw")}) {
    radio.radio_files.push_back(stack.folder / name);
  }
  if (radio.radio_files.empty()) {
    table.fail("hw", "must name at least one radio file");
  }
  if (!table.has("host")) {
    table.refuse_without({"program"}, "a host, since this host runs the program that you start");
  }
  radio.host = table.text("host", "");
  radio.program = table.text("program", "talkaround");
  lab.radios.push_back(std::move(radio));
}

}  // namespace

Lab read_lab(const std::filesystem::path& file) {
  Lab lab{file};
  nlohmann::json record;
  TableReader::read_file(settings::read_settings(file), lab_format, record, [&](TableReader& top) {
    if (top.has("attenuator")) {
      read_attenuator(top, lab);
    } else {
      top.refuse_without({"max_loss_db"}, "an attenuator");
    }
    if (top.has("ssh")) {
      lab.ssh = read_command(top, "ssh");
    }
    lab.patience = from_seconds(top.number("patience_s", {1, 600}, to_seconds(lab.patience)));
    if (!top.has("radio") || !top.require("radio").is_list()) {
      top.fail("radio", "a lab file has a [[radio]] for each node, with its node and hw");
    }
    top.each_table("radio", [&](TableReader& table) { read_one_radio(table, lab); });
  });
  return lab;
}

}  // namespace talkaround::experiment::lab
