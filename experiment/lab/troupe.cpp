#include "experiment/lab/troupe.hpp"

#include <thread>

#include "core/text.hpp"
#include "experiment/lab/briefing.hpp"
#include "live/live_radio.hpp"
#include "live/printable.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr Duration beat_interval = 100ms;
constexpr Duration longest_login = 30s;

std::vector<std::string> command_for(const Lab& lab, const LabRadio& radio) {
  if (radio.host.empty()) {
    return {"/proc/self/exe", "lab-node"};
  }
  std::vector<std::string> command = lab.ssh;
  // Nobody is there to type a password.
  command.insert(command.end(), {"-T", "-o", "BatchMode=yes", "--", radio.host,
                                 for_shell(radio.program) + " lab-node"});
  return command;
}

}  // namespace

Troupe::Troupe(const Casting& casting, std::stop_token stop, NoticeHandler on_notice)
    : patience_(casting.lab.patience), stop_(std::move(stop)), on_notice_(std::move(on_notice)) {
  const mac::GroupKey secret = mac::GroupKey::generate();
  std::vector<nlohmann::json> briefings;
  for (std::size_t node = 0; node < casting.seats.size(); ++node) {
    briefings.push_back(briefing_for(casting, node, secret));
  }
  for (const Seat& seat : casting.seats) {
    const LabRadio& radio = seat.radio;
    members_.push_back(
        {radio.host.empty() ? radio.node : radio.node + " on " + radio.host,
         std::make_unique<Child>(command_for(casting.lab, radio), casting.lab.folder())});
  }
  try {
    for (std::size_t node = 0; node < size(); ++node) {
      if (const std::string version = answer_of(node, "hello").value("version", "");
          version != lab_version()) {
        throw RunError("{} has Talkaround {}, and this is {}; install the same on both",
                       members_[node].name, live::printable(version), lab_version());
      }
    }
    for (std::size_t node = 0; node < size(); ++node) {
      tell(node, briefings[node]);
    }
    for (std::size_t node = 0; node < size(); ++node) {
      answer_of(node, "open");
    }
  } catch (const Error&) {
    dismiss({});
    throw;
  }
}

Troupe::~Troupe() {
  try {
    dismiss({});
  } catch (const std::exception&) {
    // Their processes are ended all the same.
  }
}

void Troupe::tell(std::size_t node, const nlohmann::json& order) {
  members_[node].process->write(order.dump() + '\n');
}

bool Troupe::is_done() const { return std::ranges::all_of(members_, &Member::is_done); }

void Troupe::await(const std::function<bool()>& holds, const Listener& listener) {
  while (true) {
    service(listener);
    if (stop_.stop_requested()) {
      throw Interrupted();
    }
    for (const Member& member : members_) {
      if (member.failure) {
        throw RunError("{}: {}", member.name, *member.failure);
      }
    }
    if (holds()) {
      return;
    }
    std::this_thread::sleep_for(live::service_interval);
  }
}

nlohmann::json Troupe::answer_of(std::size_t node, std::string_view kind) {
  std::deque<nlohmann::json>& answers = members_[node].answers;
  await([&] { return !answers.empty(); });
  nlohmann::json answer = std::move(answers.front());
  answers.pop_front();
  if (answer.at("say") != kind) {
    throw RunError("{} said {} where {} was due", members_[node].name, answer.at("say").dump(),
                   kind);
  }
  return answer;
}

void Troupe::dismiss(const Listener& listener) {
  for (std::size_t node = 0; node < size(); ++node) {
    tell(node, {{"do", "stop"}});
  }
  const Clock::time_point deadline = Clock::now() + patience_;
  // One that has fallen silent, or never spoke, is not waited for.
  const auto is_gone = [this](const Member& member) {
    return member.process->status() || !member.has_spoken ||
           Clock::now() - member.heard_at > patience_;
  };
  for (service(listener); !std::ranges::all_of(members_, is_gone) && Clock::now() < deadline;
       service(listener)) {
    std::this_thread::sleep_for(live::service_interval);
  }
}

void Troupe::service(const Listener& listener) {
  const bool is_beat = Clock::now() >= next_beat_;
  next_beat_ = is_beat ? Clock::now() + beat_interval : next_beat_;
  for (std::size_t node = 0; node < size(); ++node) {
    if (is_beat) {
      tell(node, {{"do", "stay"}});
    }
    listen_to(node, listener);
  }
}

void Troupe::listen_to(std::size_t node, const Listener& listener) {
  Member& member = members_[node];
  if (member.process->service()) {
    member.heard_at = Clock::now();
  }
  while (const std::optional<std::string> line = member.process->output().next_line()) {
    if (const auto message = nlohmann::json::parse(*line, nullptr, false);
        message.contains("say")) {
      handle_message(node, message, listener);
    } else if (!member.has_spoken) {
      // A login script may print.
      complain(member, *line);
    }
  }
  while (const std::optional<std::string> line = member.process->errors().next_line()) {
    complain(member, *line);
  }
  if (member.is_done || member.failure) {
    return;
  }
  const Duration allowed = patience_ + (member.has_spoken ? 0s : longest_login);
  if (const std::optional<int> status = member.process->status()) {
    member.failure = fmt::format("its process ended with the status {}{}{}", *status,
                                 member.last_complaint.empty() ? "" : ": ", member.last_complaint);
  } else if (Clock::now() - member.heard_at > allowed) {
    member.failure = fmt::format("it has not answered for {:g} s", to_seconds(allowed));
  }
}

void Troupe::handle_message(std::size_t node, const nlohmann::json& message,
                            const Listener& listener) {
  Member& member = members_[node];
  member.has_spoken = true;
  member.last_complaint.clear();
  const nlohmann::json& kind = message.at("say");
  if (kind == "time") {
    member.now_s = message.at("now_s");
  } else if (kind == "notice") {
    complain(member, message.at("text"));
  } else if (kind == "failed") {
    member.failure = live::printable(message.at("why").get<std::string>());
  } else if (kind == "done") {
    member.is_done = true;
  } else if (listener) {
    listener(node, message);
  } else {
    member.answers.push_back(message);
  }
}

void Troupe::complain(Member& member, const std::string& text) {
  // ssh ends its lines with a carriage return.
  const std::string line = live::printable(text.substr(0, text.find_last_not_of("\r ") + 1));
  if (!line.empty()) {
    member.last_complaint = line;
    on_notice_(fmt::format("{}: {}", member.name, line));
  }
}

}  // namespace talkaround::experiment::lab
