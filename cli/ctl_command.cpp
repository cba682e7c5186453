#include <unistd.h>

#include <nlohmann/json.hpp>
#include <thread>

#include "cli/commands.hpp"
#include "cli/status_table.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "live/control_socket.hpp"
#include "live/printable.hpp"

namespace talkaround::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::chrono::milliseconds report_poll{50};

/// A request that holds lasts as long as the `connection`.
Json ask(const std::filesystem::path& socket, const Json& request,
         Descriptor* connection = nullptr) {
  std::pair<std::string, Descriptor> reply =
      live::ask_node(socket, request.dump(-1, ' ', false, Json::error_handler_t::replace));
  Json answer = Json::parse(reply.first);
  if (answer.contains("error")) {
    throw RunError("{}", answer.at("error").get<std::string>());
  }
  if (connection != nullptr) {
    *connection = std::move(reply.second);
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
       {std::pair("emergency", arguments.is_emergency), std::pair("quiet", arguments.is_quiet),
        std::pair("hold", arguments.holds)}) {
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

/// Waits until all have the new key or the node has changed over without them, and returns the
/// withdrawal.
Json await_new_key(const std::filesystem::path& socket, const CtlArguments& arguments,
                   Json& status) {
  const auto named = arguments.texts.find("group");
  for (;; status = ask(socket, {{"request", "status"}})) {
    const Json& all = status.at("withdrawals");
    // The node's first group is the first here too, since it now has a withdrawal.
    const auto found = named == arguments.texts.end()
                           ? all.begin()
                           : std::ranges::find(all, Json(named->second),
                                               [](const Json& each) { return each.at("group"); });
    if (found == all.end() || !found->at("own")) {
      throw RunError("another radio's withdrawal has overtaken this one; see `ctl status`");
    }
    if (found->at("lacking").empty() || found->at("stage") == "settled" ||
        status.at("radio") == "down") {
      return *found;
    }
    std::this_thread::sleep_for(report_poll);
  }
}

/// Returns when a signal comes, the caller has gone, or the press has ended by itself. A script's
/// background job outlives the script, and shows that only by its new parent.
int hold_key(const std::filesystem::path& socket, const std::stop_token& stop, pid_t caller) {
  while (!stop.stop_requested() && ::getppid() == caller) {
    std::this_thread::sleep_for(report_poll);
    const std::string last = ask(socket, {{"request", "status"}}).at("last_press");
    if (last != "granted" && last != "queued" && last != "suspended") {
      print_notice("ended: " + last);
      return last == "release" ? exit_done : exit_failed;
    }
  }
  return exit_done;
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

/// Waits for what the request comes to. Returns that in words, and whether it is a failure.
std::pair<std::string, bool> outcome_of(const std::filesystem::path& socket,
                                        const CtlArguments& arguments, Json& status) {
  const std::string& request = arguments.request;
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
  } else if (request == "withdraw") {
    const Json withdrawal = await_new_key(socket, arguments, status);
    has_failed = !withdrawal.at("lacking").empty();
    outcome = has_failed ? "withdrawn: " + lacking_words(status, withdrawal) : "withdrawn";
  } else if (request.starts_with("permanent")) {
    outcome = status.at("permanent") ? "on" : "off";
  } else if (request.starts_with("alert")) {
    outcome = request == "alert" ? "raised"
                                 : (arguments.identities.contains("of") ? "cleared" : "cancelled");
  }
  return {outcome, has_failed};
}

}  // namespace

int ctl(const CtlArguments& arguments) {
  const pid_t caller = ::getppid();
  if (arguments.holds && arguments.request != "press") {
    throw InputError("--hold is for press");
  }
  const std::stop_token stop = arguments.holds ? stop_on_signals() : std::stop_token();
  std::filesystem::path socket = arguments.socket;
  if (socket.empty()) {
    socket = arguments.node.empty() ? live::only_control_socket()
                                    : live::control_socket_of(arguments.node);
  }
  Descriptor connection;
  Json status = ask(socket, request_of(arguments), &connection);

  const auto [outcome, has_failed] = outcome_of(socket, arguments, status);

  if (arguments.prints_json) {
    fmt::print("{}\n", live::printable(status.dump()));
  } else if (arguments.request == "status") {
    fmt::print("{}", status_table(status, isatty(STDOUT_FILENO) != 0));
  } else {
    fmt::print("{}\n", outcome);
  }
  if (arguments.holds && !has_failed) {
    flush_results();
    return hold_key(socket, stop, caller);
  }
  return has_failed ? exit_failed : exit_done;
}

}  // namespace talkaround::cli
