#include <thread>

#include "cli/keyboard.hpp"
#include "cli/live_arguments.hpp"
#include "live/control_socket.hpp"
#include "live/gps.hpp"
#include "live/requests.hpp"
#include "settings/plain_keys.hpp"
#include "web/service.hpp"

namespace talkaround::cli {
namespace {

namespace command = flowgraphs::command;

/// The person at a live node: the keyboard, the control socket and the status line.
class Console {
 public:
  /// `plain` is a bridge's second radio.
  Console(const settings::RadioFile& file, const NodeArguments& arguments, live::Tap* tap,
          const settings::RadioFile* plain = nullptr)
      : fixed_position_(fixed_position_of(arguments.position_deg)),
        gps_(arguments.gpsd.empty() ? nullptr
                                    : std::make_unique<live::Gps>(arguments.gpsd, print_notice)),
        server_(arguments.socket.empty() ? live::control_socket_of(file.name) : arguments.socket),
        node_(file,
              {arguments.events, arguments.floor_capture, arguments.recording, arguments.overwrites,
               arguments.prints_json},
              tap, [this](const std::string& notice) { status_line_.interrupt(notice); }) {
    if (plain != nullptr) {
      plain_.emplace(*plain, live::LiveLogs{.prints_news = arguments.prints_json}, tap,
                     [this, name = plain->name](const std::string& notice) {
                       status_line_.interrupt(name + ": " + notice);
                     });
    }
    const std::string kind =
        file.node.plain ? std::string(name_in(flowgraphs::plain::mode_names, file.node.plain->mode))
                        : fmt::format("#{}", static_cast<int>(file.node.id));
    print_notice(fmt::format("node {} ({}) is on. {}", file.name, kind, instructions()));
  }

  void run(const std::stop_token& stop, std::optional<double> duration_s) {
    while (!stop.stop_requested() && node_.service() && (!plain_ || plain_->service()) &&
           handle_keys() && to_seconds(node_.elapsed()) < duration_s.value_or(INFINITY)) {
      if (gps_) {
        node_.set_fix(gps_->last_fix());
      } else if (fixed_position_) {
        node_.set_fix(messaging::Fix{*fixed_position_});
      }
      server_.service(std::bind_front(live::answer_request, std::ref(node_)));
      if (status_line_.is_due()) {
        status_line_.show(line());
      }
      std::this_thread::sleep_for(live::service_interval);
    }
    status_line_.clear();
    if (plain_) {
      plain_->finish();
      // An emulated air would wait for its radio, and hold up the terminal's farewell.
      plain_.reset();
    }
    node_.finish();
    print_notice(fmt::format("stopped after {:.1f} s: {}", to_seconds(node_.elapsed()), line()));
  }

 private:
  std::string line() const {
    return plain_ ? fmt::format("{} || {}: {}", node_.status().line(), plain_->status().name,
                                plain_->status().line())
                  : node_.status().line();
  }

  std::string_view instructions() const {
    if (plain_) {
      return "It bridges until Ctrl-C.";
    }
    if (node_.status().role == flowgraphs::Role::control) {
      return "It is the control node of its groups.";
    }
    if (!node_.status().may_transmit) {
      return node_.status().plain
                 ? "It only listens until it is given --transmit."
                 : "It only listens, and sends no Acks, until it is given --transmit.";
    }
    if (node_.status().plain && keyboard_.is_present()) {
      return "Space starts and stops talking, and q quits.";
    }
    return keyboard_.is_present() ? "Space starts and stops talking, E does so in an emergency, A "
                                    "raises and cancels an alert, "
                                    "p switches permanent transmit, and q quits."
                                  : "Talk with `talkaround ctl press` and `ctl release`.";
  }

  // A terminal does not report that a key was let go, so the space bar toggles.
  bool handle_keys() {
    const char key = keyboard_.poll().value_or('\0');
    const live::NodeStatus& status = node_.status();
    const bool is_in_emergency = status.is_emergency && status.talker == status.id;
    if ((key == ' ' || key == 'E') && status.holds_key()) {
      node_.post(command::Release());
    }
    if (!status.may_transmit || plain_ || (status.plain && key != ' ')) {
      return key != 'q';
    }
    const bool is_press = key == 'E' || (key == ' ' && !status.holds_key());
    if ((is_press || key == 'A') && status.radio_health == live::RadioHealth::lost) {
      status_line_.interrupt(fmt::format("{}{}", cause_of(status.radio_health),
                                         is_press ? "" : "; the alert waits for it"));
      if (is_press) {
        return true;
      }
    }
    // Capitals, so that a slip of the finger declares no emergency.
    if (key == ' ' && !status.holds_key()) {
      node_.post(command::Press());
    } else if (key == 'E' && !(status.holds_key() && is_in_emergency)) {
      node_.post(command::Press{.priority = mac::Priority::emergency});
    } else if (key == 'A') {
      node_.post(command::Alert{.alert = {.is_on = !status.has_own_alert()}});
    } else if (key == 'p') {
      node_.post(command::Permanent{{mac::Switch::toggle}});
    }
    return key != 'q';
  }

  StatusLine status_line_;
  std::optional<GeoPoint> fixed_position_;
  std::unique_ptr<live::Gps> gps_;
  live::ControlServer server_;
  live::LiveNode node_;
  std::optional<live::LiveNode> plain_;
  Keyboard keyboard_;
};

/// The terminal then has that group's key alone, so no other group's speech can reach the channel.
void keep_only_group(const std::string& name, settings::RadioFile& file) {
  std::vector<flowgraphs::Group>& groups = file.node.groups;
  const auto named = std::ranges::find(groups, name, &flowgraphs::Group::name);
  if (named == groups.end()) {
    throw InputError(R"(--group {0}: the terminal has no key file {0}.key; its own group is "{1}")",
                     name, groups.front().name);
  }
  file.key_files = {file.key_files.at(named - groups.begin())};
  groups = {*named};
}

settings::RadioFile bridge_radio_of(const RadioArguments& arguments) {
  settings::RadioFile file = load_radio_file(arguments);
  file.microphone = file.speaker = {voice::AudioPort::Kind::none};
  file.button.reset();
  file.require_radio();
  file.require_transmitter();
  return file;
}

settings::RadioFile second_radio_of(const RadioArguments& arguments) try {
  return bridge_radio_of(arguments);
} catch (const InputError& error) {
  throw InputError("the second radio (--plain-hw, --plain-frequency, --plain-set): {}",
                   error.what());
}

}  // namespace

int node(const NodeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  const settings::RadioFile file = load_radio_file(arguments.radio);
  if (arguments.prints_json && file.speaker.kind == voice::AudioPort::Kind::pipe &&
      file.speaker.name == "-") {
    throw InputError(
        "--json and the speaker pipe:- cannot share standard output; give the speaker a named "
        "pipe");
  }
  if (file.node.position_interval && arguments.gpsd.empty() && arguments.position_deg.empty()) {
    print_warning("node.position_every_s reports nothing without --gpsd or --position");
  }
  if (file.node.plain && !file.key_files.empty()) {
    print_warning("FM and M17 are UNENCRYPTED, so the key is not used");
  }
  if (const auto& plain = file.node.plain;
      plain && plain->mode == flowgraphs::plain::Mode::fm && !plain->callsign.empty()) {
    print_warning("FM carries no callsign, so it is not sent; say it when you talk");
  }
  if (file.node.plain && arguments.serves_at) {
    throw InputError("--serve: an FM or M17 radio has no group for browsers to join");
  }
  live::Tap tap;
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(file, tap, true), *arguments.serves_at, print_notice);
  }
  Console(file, arguments, service ? &tap : nullptr).run(stop, arguments.duration_s);
  return exit_done;
}

int bridge(const BridgeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  RadioArguments second = arguments.plain;
  std::ranges::copy_if(arguments.terminal.radio.shorthands, std::back_inserter(second.shorthands),
                       [](const auto& each) { return each.first == "--transmit"; });
  settings::RadioFile terminal = bridge_radio_of(arguments.terminal.radio);
  settings::RadioFile plain = second_radio_of(second);
  if (!plain.node.plain) {
    throw InputError("the channel's kind is not given: give --mode fm or --mode m17");
  }
  if (terminal.node.plain || terminal.node.role != flowgraphs::Role::terminal) {
    throw InputError("--hw must be a terminal of the group; the mode belongs to --plain-hw");
  }
  if (terminal.has_device() && !terminal.is_virtual_usrp() &&
      terminal.radio.frequency_hz == plain.radio.frequency_hz) {
    throw InputError("both radios are on one frequency: give --plain-frequency the channel's");
  }
  terminal.require_identity();
  plain.require_identity();
  keep_only_group(arguments.group, terminal);
  settings::prepare_bridge(terminal.node, plain.node);
  const flowgraphs::plain::Settings& channel = *plain.node.plain;
  print_warning(fmt::format(
      R"(the speech of the group "{}" leaves UNENCRYPTED as {}, {}, and anyone on that channel can )"
      "talk to the group. Individual calls and texts do not cross",
      arguments.group, name_in(flowgraphs::plain::mode_names, channel.mode),
      channel.callsign.empty() ? "with no callsign" : "from " + channel.callsign));
  live::Tap tap;
  tap.wire.emplace();
  Console(terminal, arguments.terminal, &tap, &plain).run(stop, arguments.terminal.duration_s);
  return exit_done;
}

}  // namespace talkaround::cli
