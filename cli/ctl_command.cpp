#include <unistd.h>

#include <nlohmann/json.hpp>
#include <thread>

#include "cli/commands.hpp"
#include "cli/status_table.hpp"
#include "core/error.hpp"
#include "live/control_socket.hpp"
#include "live/printable.hpp"

namespace talkaround::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::chrono::milliseconds report_poll{50};

Json ask(const std::filesystem::path& socket, const Json& request) {
  Json answer = Json::parse(
      live::ask_node(socket, request.dump(-1, ' ', false, Json::error_handler_t::replace)));
  if (answer.contains("error")) {
    throw RunError("{}", answer.at("error").get<std::string>());
  }
  return answer;
}

Json request_of(const CtlArguments& arguments) {
  Json request{{"request", arguments.request}};
  for (const auto& [key, text] : arguments.texts) {
    request[key] = text;
  }
  for (const auto& [key, number] : arguments.numbers) {
    request[key] = number;
  }
  for (const auto& [key, typed] : arguments.identities) {
    request[key] = typed;
  }
  for (const auto& [key, is_set] :
       {std::pair("emergency", arguments.is_emergency), std::pair("quiet", arguments.is_quiet)}) {
    if (is_set) {
      request[key] = true;
    }
  }
  if (!arguments.position_deg.empty()) {
    request["latitude_deg"] = arguments.position_deg[0];
    request["longitude_deg"] = arguments.position_deg[1];
  }
  return request;
}

/// Waits until the node stops trying the message that was sent last, and returns it.
Json await_outcome(const std::filesystem::path& socket, Json& status) {
  Json message = status.at("sent").back();
  while (true) {
    const Json& sent = status.at("sent");
    const auto found = std::ranges::find(sent, message.at("serial"),
                                         [](const Json& each) { return each.at("serial"); });
    message = found == sent.end() ? message : *found;
    if (found == sent.end() || message.at("final")) {
      return message;
    }
    std::this_thread::sleep_for(report_poll);
    status = ask(socket, {{"request", "status"}});
  }
}

/// Scripts read the bare word where all is well.
std::string outcome_words(const Json& status, const Json& message) {
  std::string outcome = message.at("outcome");
  if (outcome == "refused") {
    return message.at("reports").front();
  }
  if (outcome != "delivered") {
    outcome += status.at("radio") == "down" ? ": the radio is down"
                                            : ": " + confirmation_words(status, message);
  }
  return outcome;
}

}  // namespace

int ctl(const CtlArguments& arguments) {
  std::filesystem::path socket = arguments.socket;
  if (socket.empty()) {
    socket = arguments.node.empty() ? live::only_control_socket()
                                    : live::control_socket_of(arguments.node);
  }
  const std::string& request = arguments.request;
  Json status = ask(socket, request_of(arguments));

  std::string outcome = status.at("floor");
  bool has_failed = false;
  if (request == "press") {
    outcome = status.at("last_press");
    has_failed = outcome != "granted" && outcome != "queued";
    outcome += status.at("reason").is_null() ? "" : ": " + status.at("reason").get<std::string>();
  } else if (request == "text" || request == "status-message" ||
             arguments.identities.contains("at")) {
    const Json message = await_outcome(socket, status);
    outcome = outcome_words(status, message);
    has_failed = outcome != "delivered";
    if (!has_failed && !arguments.prints_json && !arguments.identities.contains("to") &&
        !arguments.identities.contains("at")) {
      fmt::print(stderr, "{}\n", confirmation_words(status, message));
    }
  } else if (request.starts_with("permanent")) {
    outcome = status.at("permanent") ? "on" : "off";
  } else if (request.starts_with("alert")) {
    outcome = request == "alert" ? "raised"
                                 : (arguments.identities.contains("of") ? "cleared" : "cancelled");
  }

  if (arguments.prints_json) {
    fmt::print("{}\n", live::printable(status.dump()));
  } else if (request == "status") {
    fmt::print("{}", status_table(status, isatty(STDOUT_FILENO) != 0));
  } else {
    fmt::print("{}\n", outcome);
  }
  return has_failed ? exit_failed : exit_done;
}

}  // namespace talkaround::cli
