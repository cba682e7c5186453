#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "cli/keyboard.hpp"
#include "cli/live_arguments.hpp"
#include "flowgraphs/live/control_socket.hpp"
#include "flowgraphs/live/live_node.hpp"

namespace talkaround::cli {
namespace {

constexpr Duration longest_wait_for_floor = 6s;

std::string refusal(const std::string& reason) {
  const nlohmann::json answer{{"format", flowgraphs::status_format}, {"error", reason}};
  return answer.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// The person at a live node: the keyboard, the control socket and the status line.
class Console {
 public:
  Console(const flowgraphs::RadioFile& file, const NodeArguments& arguments)
      : server_(arguments.socket.empty() ? flowgraphs::control_socket_of(file.name)
                                         : arguments.socket),
        node_(file, arguments.events,
              [this](const std::string& notice) { status_line_.interrupt(notice); }) {
    print_notice(fmt::format("node {} (#{}) is on. {}", file.name, static_cast<int>(file.node.id),
                             instructions()));
  }

  void run(const std::stop_token& stop, std::optional<double> duration_s) {
    while (!stop.stop_requested() && node_.service() && handle_keys() &&
           to_seconds(node_.elapsed()) < duration_s.value_or(INFINITY)) {
      server_.service(std::bind_front(&Console::answer, this));
      if (status_line_.is_due()) {
        status_line_.show(node_.status().line());
      }
      std::this_thread::sleep_for(service_interval);
    }
    status_line_.clear();
    node_.finish();
    print_notice(fmt::format("stopped after {:.1f} s: {}", to_seconds(node_.elapsed()),
                             node_.status().line()));
  }

 private:
  std::string_view instructions() const {
    if (!node_.status().may_transmit) {
      return "It only listens, and sends no Acks, until it is given --transmit.";
    }
    return keyboard_.is_present() ? "Space starts and stops talking, and q quits."
                                  : "Talk with `talkaround ctl press` and `ctl release`.";
  }

  // A terminal does not report that a key was let go, so the space bar toggles.
  bool handle_keys() {
    const std::optional<char> key = keyboard_.poll();
    if (key == ' ' && node_.status().may_transmit) {
      node_.set_key(!node_.status().holds_key());
    }
    return key != 'q';
  }

  std::string answer(const std::string& request) {
    const flowgraphs::NodeStatus& status = node_.status();
    if (request == "press" && !status.may_transmit) {
      return refusal("this node was started without --transmit");
    }
    if (request == "press" && !status.holds_key()) {
      node_.set_key(true);
      if (!wait_until(
              [&, before = status.presses_answered] { return status.presses_answered > before; })) {
        node_.set_key(false);
        return refusal("the radio is not delivering samples");
      }
    } else if (request == "release") {
      node_.set_key(false);
      wait_until([&] { return !status.holds_key(); });
    } else if (request != "status" && request != "press") {
      return refusal(fmt::format("\"{}\" is not press, release or status", request));
    }
    return status.json();
  }

  bool wait_until(const std::function<bool()>& is_done) {
    const auto deadline = std::chrono::steady_clock::now() + longest_wait_for_floor;
    while (node_.service() && !is_done() && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(service_interval);
    }
    return is_done();
  }

  StatusLine status_line_;
  flowgraphs::ControlServer server_;
  flowgraphs::LiveNode node_;
  Keyboard keyboard_;
};

void print_status(const nlohmann::ordered_json& status) {
  std::vector<std::vector<std::string>> rows;
  for (const auto& [key, value] : status.items()) {
    if (key != "format" && !value.empty()) {
      rows.push_back({key, value.is_string() ? value.get<std::string>() : value.dump()});
    }
  }
  fmt::print("{}", format_table(rows, "<<"));
}

}  // namespace

int node(const NodeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  std::signal(SIGPIPE, SIG_IGN);
  Console(load_radio_file(arguments.radio), arguments).run(stop, arguments.duration_s);
  return exit_done;
}

int ctl(const CtlArguments& arguments) {
  std::filesystem::path socket = arguments.socket;
  if (socket.empty()) {
    socket = arguments.node.empty() ? flowgraphs::only_control_socket()
                                    : flowgraphs::control_socket_of(arguments.node);
  }
  const std::string answer = flowgraphs::ask_node(socket, arguments.request);
  const auto status = nlohmann::ordered_json::parse(answer);
  if (status.contains("error")) {
    throw RunError("{}", status.at("error").get<std::string>());
  }
  if (arguments.prints_json) {
    fmt::print("{}\n", answer);
  } else if (arguments.request == "status") {
    print_status(status);
  } else {
    fmt::print("{}\n",
               status.at(arguments.request == "press" ? "last_press" : "floor").get<std::string>());
  }
  return arguments.request == "press" && status.at("last_press") != "granted" &&
                 status.at("last_press") != "queued"
             ? exit_failed
             : exit_done;
}

}  // namespace talkaround::cli
