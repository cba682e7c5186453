// Writes the dissector's and the manual's tables of messages, and the manual's state diagrams, from
// the code. With --check it only says whether they are up to date.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "core/files.hpp"
#include "floor/direct/direct_states.hpp"
#include "flowgraphs/terminal/terminal_states.hpp"
#include "mac/format/message_format.hpp"
#include "observe/recordings/earlier_messages.hpp"
#include "relay/selector_states.hpp"

namespace talkaround {
namespace {

std::string lua_of(const std::vector<mac::MessageDescription>& messages) {
  std::string text = "  {\n";
  for (const bool is_voice : {true, false}) {
    text += fmt::format("    {} = {{\n", is_voice ? "voice" : "signalling");
    for (const mac::MessageDescription& message : messages) {
      std::vector<std::string> fields;
      for (const auto& [name, bits, type, words] : message.fields) {
        fields.push_back(
            fmt::format("{}:{}{}{}", name, bits, words.empty() ? "" : "=", fmt::join(words, ",")));
      }
      if (message.is_voice == is_voice) {
        text += fmt::format("      [{}] = {{ \"{}\", \"{}\" }},\n", message.kind, message.name,
                            fmt::join(fields, " "));
      }
    }
    text += "    },\n";
  }
  return text + "  },\n";
}

std::string table_of(bool is_of_cell) {
  std::string text = "| Burst | Kind | Message | Fields |\n|---|---|---|---|\n";
  for (const mac::MessageDescription& message : mac::describe_messages()) {
    std::vector<std::string> fields;
    for (const auto& [name, bits, type, words] : message.fields) {
      fields.push_back(words.empty()
                           ? fmt::format("`{}` {}", name, bits)
                           : fmt::format("`{}` {} ({})", name, bits, fmt::join(words, ", ")));
    }
    if (std::holds_alternative<mac::cell::Message>(
            mac::blank_body(message.is_voice, message.kind).value()) == is_of_cell) {
      text += fmt::format("| {} | {} | `{}` | {} |\n", message.is_voice ? "voice" : "signalling",
                          message.kind, message.name, fmt::join(fields, ", "));
    }
  }
  return "\n" + text + "\n";
}

std::string diagram_of(const auto& transitions, const auto& names) {
  std::string text = "```mermaid\nstateDiagram-v2\n";
  for (const auto& [from, to, cause] : transitions) {
    text += fmt::format("  {} --> {}: {}\n", name_in(names, from), name_in(names, to), cause);
  }
  return text + "```\n";
}

/// Returns whether the file had that text between the part's marks already.
bool write_part(const std::filesystem::path& file, std::string_view part, const std::string& text,
                bool only_checks) {
  std::string whole = read_text_file(file);
  const std::size_t mark = whole.find(fmt::format("Written by ./dev describe: {}", part));
  const std::size_t from = whole.find('\n', mark) + 1;
  const std::size_t until = whole.rfind('\n', whole.find("End of what is written", mark)) + 1;
  if (mark != std::string::npos && whole.substr(from, until - from) == text) {
    return true;
  }
  if (only_checks || mark == std::string::npos) {
    fmt::print(stderr, "{} lacks today's {}: run ./dev describe\n", file.string(), part);
    return false;
  }
  std::ofstream(file) << whole.replace(from, until - from, text);
  return true;
}

bool describe(bool only_checks) {
  const std::vector<std::tuple<const char*, const char*, std::string>> parts{
      {"observe/wireshark/talkaround.lua", "messages",
       "local formats = {\n" + lua_of(observe::earlier_messages()) +
           lua_of(mac::describe_messages()) + "}\n"},
      {"docs/air-interface.md", "messages of direct mode", table_of(false)},
      {"docs/air-interface.md", "messages of a cell", table_of(true)},
      {"docs/protocol.md", "floor", diagram_of(floor::transitions, floor::direct_state_names)},
      {"docs/protocol.md", "selector",
       diagram_of(relay::selector_transitions, relay::selector_state_names)},
      {"docs/control-node.md", "terminal",
       diagram_of(flowgraphs::terminal_transitions, flowgraphs::terminal_state_names)}};
  return std::ranges::count_if(parts, [&](const auto& each) {
           const auto& [file, part, text] = each;
           return write_part(file, part, text, only_checks);
         }) == std::ssize(parts);
}

}  // namespace
}  // namespace talkaround

int main(int count, char** arguments) try {
  return talkaround::describe(count > 1 && arguments[1] == std::string_view("--check")) ? 0 : 1;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
