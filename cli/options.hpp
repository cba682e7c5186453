#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"

/// CLI11's own checks put C++ types into the help. These leave the help to the option.
namespace talkaround::cli {

/// Unlike CLI11's own range, it also refuses "nan".
inline CLI::Validator within(double low, double high) {
  const auto check = [=](const std::string& text) {
    const double value = std::strtod(text.c_str(), nullptr);
    return value >= low && value <= high ? ""
                                         : fmt::format("{} is not from {} to {}", text, low, high);
  };
  return {check, ""};
}

/// cli/completion.bash reads the words from the help.
inline void allow_only(CLI::Option* option, const std::vector<std::string>& words) {
  option->check(CLI::IsMember(words).description(""))
      ->type_name(fmt::format("{{{}}}", fmt::join(words, ",")));
}

/// Its name says what it is.
template <typename Value>
CLI::Option* add_positional(CLI::App& parser, const char* name, Value& value, const char* summary) {
  return parser.add_option(name, value, summary)->type_name("");
}

/// `placeholder` is the unit, or the kind of thing: SECONDS, FILE.
template <typename Value>
CLI::Option* add_value(CLI::App& parser, const char* name, const char* placeholder, Value& value,
                       const std::string& summary) {
  return parser.add_option(name, value, summary)->type_name(placeholder);
}

/// The same, and the help gives the present value as the default.
template <typename Value>
CLI::Option* add_preset(CLI::App& parser, const char* name, const char* placeholder, Value& value,
                        std::string_view summary) {
  return add_value(parser, name, placeholder, value,
                   fmt::format("{} (default: {})", summary, CLI::detail::to_string(value)));
}

/// An option that stands for `--set KEY=VALUE`, and takes its value as it is typed.
inline CLI::Option* add_shorthand(CLI::App& parser, Shorthands& shorthands,
                                  const std::string& option, const char* placeholder,
                                  const std::string& key, const char* summary,
                                  bool is_text = true) {
  const auto store = [=, &shorthands](const std::string& value) {
    shorthands.emplace_back(option,
                            is_text ? fmt::format("{}='''{}'''", key, value) : key + '=' + value);
  };
  return parser.add_option_function<std::string>(option, store, summary)->type_name(placeholder);
}

enum class PlainUse { sends, listens, both };

/// `--mode`, which it returns, and what FM and M17 take.
inline CLI::Option* add_plain_options(CLI::App& parser, Shorthands& keys, PlainUse use,
                                      const char* summary) {
  auto* mode = add_shorthand(parser, keys, "--mode", "", "node.mode", summary);
  allow_only(mode, {"fm", "m17"});
  add_shorthand(parser, keys, "--width-hz", "HZ", "node.width_hz",
                "FM's channel: 12500 (the default) or 25000", false);
  add_shorthand(parser, keys, "--ctcss-hz", "HZ", "node.ctcss_hz", "FM's tone (default: none)",
                false);
  if (use != PlainUse::sends) {
    add_shorthand(parser, keys, "--squelch-db", "DB", "node.squelch_db",
                  "FM's carrier over the noise; 0 leaves it open (default: 4)", false);
  }
  if (use != PlainUse::listens) {
    add_shorthand(parser, keys, "--callsign", "CALL", "node.callsign", "The station's");
    add_shorthand(parser, keys, "--destination", "CALL", "node.destination",
                  "Whom M17 calls (default: @ALL)");
    add_shorthand(parser, keys, "--access-number", "N", "node.access_number",
                  "M17's CAN, from 0 to 15 (default: 0)", false);
  }
  return mode;
}

inline void add_overrides(CLI::App& parser, std::vector<std::string>& overrides) {
  parser.add_option("--set", overrides, "Override a key, as in relay.policy=off")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

inline void add_serve_option(CLI::App& parser, std::optional<std::string>& address) {
  parser.add_option("--serve", address, "Add the web service; a bare PORT is on 127.0.0.1")
      ->type_name("HOST:PORT");
}

}  // namespace talkaround::cli
