#include "flowgraphs/wire/donor.hpp"

#include "floor/cell/arbiter.hpp"
#include "mac/format/cell_fields.hpp"

namespace talkaround::flowgraphs::wire {
namespace {

constexpr std::string_view floor_taken = mac::cell::deny_reason_names[0].name;

}  // namespace

Donor::Donor(const NodeSettings& settings, const NodeMemory& memory, Random random, NodePorts ports)
    : self_(settings.id),
      floor_(settings.floor),
      rate_hz_(settings.profile->codec.rate_hz),
      ports_(std::move(ports)),
      terminal_(settings, memory, random,
                {ports_.make_path, *this, *this, std::bind_front(&Donor::handle_event, this),
                 nullptr, ports_.locate}) {}

void Donor::report(NodeId node, const decltype(Report::content)& content) const {
  ports_.wire->reports.post({0, node, content});
}

void Donor::handle_samples(const radio::SampleBlock& packet) {
  now_ = time_of_sample(packet.first);
  ports_.wire->requests.collect(std::bind_front(&Donor::handle_request, this));
  settle();
  terminal_.handle_samples(packet);
}

// The key serves one person at a time.
void Donor::handle_command(Instant at, const Command& command) {
  if (const auto* press = std::get_if<command::Press>(&command)) {
    operator_priority_ = press->priority.value_or(floor_.priority);
    if (turn_ && !floor::interrupts(operator_priority_, turn_->priority, false)) {
      ports_.on_event(at, IgnoredPress{{operator_priority_, press->group, press->callee}});
      return;
    }
    is_operator_pressing_ = true;
    if (turn_) {
      turn_->cut_by = floor::Ending::pre_empted;
      settle();
    }
  } else if (std::holds_alternative<command::Release>(command) &&
             !std::exchange(is_operator_pressing_, false) && turn_) {
    return;
  }
  terminal_.handle_command(at, command);
}

void Donor::handle_shutdown(Instant at, floor::Ending reason) {
  terminal_.handle_shutdown(at, reason);
  if (const std::optional<Turn> turn = std::exchange(turn_, std::nullopt)) {
    report(turn->user, Released{reason});
  }
  for (const Waiter& waiter : std::exchange(waiters_, {})) {
    report(waiter.user, Released{reason});
  }
  report(NodeId::none, Talker());
}

void Donor::handle_request(const Request& request) {
  const bool has_turn = turn_ && turn_->user == request.user;
  if (const auto* send = std::get_if<Send>(&request.content)) {
    tokens_.expect(send->token);
    terminal_.handle_command(now_, command::Send{0, send->destination, send->note, send->author});
  } else if (const auto* alert = std::get_if<mac::Alert>(&request.content)) {
    terminal_.handle_command(now_, command::Alert{0, *alert});
  } else if (const auto* speech = std::get_if<Speech>(&request.content)) {
    if (has_turn && turn_->is_granted) {
      turn_->microphone.feed(speech->pcm);
      report(request.user, *speech);
    }
  } else if (has_turn) {
    turn_->steps_back = false;
    turn_->microphone.close();
  } else if (const auto* press = std::get_if<Press>(&request.content)) {
    handle_press(request.user, press->priority);
  } else if (std::erase_if(waiters_,
                           [&](const Waiter& each) { return each.user == request.user; }) > 0) {
    report(request.user, Released{floor::Ending::release});
  }
}

void Donor::handle_press(NodeId user, mac::Priority priority) {
  if (!is_emergency(priority) && now_ < rests_end_[user]) {
    report(user,
           Rejected{name_in(mac::cell::deny_reason_names, mac::cell::DenyReason::retry_after)});
    return;
  }
  waiters_.insert(std::ranges::upper_bound(waiters_, priority, std::greater(), &Waiter::priority),
                  {user, priority});
  settle();
}

void Donor::settle() {
  if (turn_) {
    tend_turn(*turn_);
  }
  if (!turn_ && !waiters_.empty()) {
    begin_turn();
  } else if (!turn_ && !is_operator_pressing_) {
    air_position_.reset();
  }
  answer_waiters();
}

void Donor::tend_turn(Turn& turn) {
  const mac::Priority rival = waiters_.empty() ? turn.priority : waiters_.front().priority;
  const bool is_interrupted = floor::interrupts(rival, turn.priority, false);
  const bool is_over = turn.has_let_go || turn.cut_by || turn.microphone.is_spent();
  if (!is_over && !turn.is_granted) {
    turn.steps_back = is_interrupted || (floor_.queues && rival > turn.priority);
  } else if (!is_over && is_interrupted && !turn.grace_ends) {
    turn.grace_ends = now_ + floor_.grace;
    report(turn.user, Interrupted{static_cast<int>(floor_.grace / 1ms)});
  }
  if (turn.grace_ends && now_ >= *turn.grace_ends) {
    turn.cut_by = floor::Ending::pre_empted;
  }
  if ((is_over || turn.cut_by || turn.steps_back) && !std::exchange(turn.has_let_go, true)) {
    terminal_.handle_command(now_, command::Release());
  }
}

void Donor::begin_turn() {
  const Waiter first = waiters_.front();
  if (is_operator_pressing_) {
    if (!floor::interrupts(first.priority, operator_priority_, false)) {
      return;
    }
    is_operator_pressing_ = false;
    is_operator_cut_ = true;
    terminal_.handle_command(now_, command::Release());
  }
  waiters_.erase(waiters_.begin());
  turn_.emplace(Turn{first.user, first.priority, voice::JitterMicrophone(rate_hz_)});
  terminal_.handle_command(now_, command::Press{.priority = first.priority});
}

// They stand behind the terminal's own press, wherever that is in the radios' queue.
void Donor::answer_waiters() {
  if (waiters_.empty() || (turn_ && turn_->steps_back)) {
    return;
  }
  const bool has_successor =
      turn_ && floor::interrupts(waiters_.front().priority, turn_->priority, false);
  const std::size_t first = has_successor ? 1 : 0;
  while (waiters_.size() > first + (floor_.queues ? floor::Arbiter::longest_queue : 0)) {
    report(waiters_.back().user, Rejected{floor_taken});
    waiters_.pop_back();
  }
  int ahead = air_position_.value_or(0);
  for (Waiter& waiter : std::span(waiters_).subspan(first)) {
    const int position = air_position_ == 0 ? 0 : ++ahead;
    if (std::exchange(waiter.told_position, position) != position) {
      report(waiter.user, Queued{position});
    }
  }
}

void Donor::close_turn(const decltype(Report::content)& verdict) {
  const Turn turn = std::exchange(turn_, std::nullopt).value();
  if (turn.steps_back) {
    waiters_.insert(
        std::ranges::lower_bound(waiters_, turn.priority, std::greater(), &Waiter::priority),
        {turn.user, turn.priority});
    return;
  }
  if (const auto* released = std::get_if<Released>(&verdict);
      released != nullptr && released->by == floor::Ending::time_limit) {
    rests_end_[turn.user] = now_ + floor_.talk_rest;
  }
  report(turn.user, verdict);
}

// To the terminal, a spurt that the donor cut short looks released.
NodeEvent Donor::with_true_ending(const NodeEvent& event) {
  const auto* floor_event = std::get_if<floor::Event>(&event);
  const auto* ended = std::get_if<floor::Ended>(floor_event);
  if (ended == nullptr && std::get_if<floor::Answer>(floor_event) == nullptr) {
    return event;
  }
  const std::optional<floor::Ending> cut_by =
      std::exchange(is_operator_cut_, false)
          ? floor::Ending::pre_empted
          : (turn_ && turn_->is_granted ? turn_->cut_by : std::nullopt);
  return ended != nullptr && !ended->is_test && cut_by ? floor::Event(floor::Ended{*cut_by})
                                                       : event;
}

void Donor::handle_event(Instant time, const NodeEvent& event) {
  ports_.on_event(time, with_true_ending(event));
  if (const auto* intent = std::get_if<floor::Intent>(&event)) {
    intent_ = *intent;
    if (turn_) {
      turn_->has_pressed = true;
    }
  } else if (const auto* floor_event = std::get_if<floor::Event>(&event)) {
    handle_floor_event(*floor_event);
  } else if (const auto* heard = std::get_if<BurstHeard>(&event)) {
    ranks_.handle_heard(*heard);
    if (floor_state_.state == floor::State::listening) {
      report_talker();
    }
  } else if (const auto* note = std::get_if<messaging::MessageEvent>(&event)) {
    const auto* received = std::get_if<messaging::NoteReceived>(note);
    if (received == nullptr || received->letter.group == 0) {
      tokens_.handle_event(*note, *ports_.wire);
    }
  } else if (const auto* alert = std::get_if<messaging::AlertState>(&event);
             alert != nullptr && alert->group == 0) {
    report(alert->alert.sender, *alert);
  } else if (const auto* played = std::get_if<FramePlayed>(&event);
             played != nullptr && played->source.group == 0 && !played->source.is_individual) {
    report(played->source.spurt.origin, Speech{last_played_});
  }
}

void Donor::follow_operator(const floor::Event& event) {
  const auto* answer = std::get_if<floor::Answer>(&event);
  const auto* ended = std::get_if<floor::Ended>(&event);
  if (const auto* granted = std::get_if<floor::Granted>(&event);
      granted != nullptr && !granted->is_test) {
    is_operator_pressing_ = !intent_.is_permanent;
  } else if ((answer != nullptr && *answer != floor::Answer::queued) ||
             (ended != nullptr && !ended->is_test)) {
    is_operator_pressing_ = false;
  }
}

void Donor::follow_air_queue(const floor::Event& event) {
  if (const auto* queued = std::get_if<floor::QueuePosition>(&event)) {
    air_position_ = queued->position;
  } else if (const auto* answer = std::get_if<floor::Answer>(&event);
             answer != nullptr && *answer == floor::Answer::queued) {
    air_position_ = air_position_.value_or(0);
  } else if (std::holds_alternative<floor::Granted>(event)) {
    air_position_.reset();
  }
}

void Donor::handle_floor_event(const floor::Event& event) {
  const auto* answer = std::get_if<floor::Answer>(&event);
  const auto* ended = std::get_if<floor::Ended>(&event);
  const auto* granted = std::get_if<floor::Granted>(&event);
  const bool is_turned_away = answer != nullptr && *answer != floor::Answer::queued;
  const bool has_ended = ended != nullptr && !ended->is_test;
  if (!turn_) {
    follow_operator(event);
  }
  follow_air_queue(event);
  if (const auto* changed = std::get_if<floor::StateChanged>(&event)) {
    floor_state_ = *changed;
    report_talker();
  } else if (!turn_ || !turn_->has_pressed) {
    return;
  } else if (granted != nullptr && !granted->is_test) {
    turn_->is_granted = true;
    if (!turn_->steps_back) {
      report(turn_->user, Granted());
    }
    floor_state_ = {floor::State::talking, self_};
    report_talker();
  } else if (const auto* queued = std::get_if<floor::QueuePosition>(&event)) {
    report(turn_->user, Queued{queued->position});
  } else if (std::holds_alternative<floor::Revoked>(event)) {
    report(turn_->user, Interrupted{0});
  } else if (has_ended && turn_->is_granted) {
    close_turn(Released{turn_->cut_by.value_or(ended->by)});
  } else if (answer != nullptr && *answer == floor::Answer::abandoned) {
    close_turn(Released{turn_->cut_by.value_or(floor::Ending::release)});
  } else if (is_turned_away) {
    close_turn(Rejected{*answer == floor::Answer::denied ? floor_taken : "no-answer"});
  } else if (answer != nullptr) {
    report(turn_->user, Queued{air_position_.value_or(0)});
  }
}

void Donor::report_talker() {
  std::pair talker(floor_state_.group == 0 ? floor_state_.talker : NodeId::none, Talker());
  if (talker.first == self_) {
    talker = {turn_ && turn_->is_granted ? turn_->user : self_,
              {intent_.priority, intent_.is_permanent, intent_.is_permanent}};
  } else if (talker.first != NodeId::none) {
    talker.second =
        floor_state_.is_emergency ? Talker{mac::Priority::emergency} : ranks_.of(talker.first);
  }
  if (std::exchange(reported_talker_, talker) != talker) {
    report(talker.first, talker.second);
  }
}

void Donor::open() { ports_.microphone.open(); }

void Donor::read(std::span<std::int16_t> pcm) {
  if (turn_ && turn_->is_granted) {
    turn_->microphone.read(pcm);
    return;
  }
  ports_.microphone.read(pcm);
  if (intent_.group == 0 && intent_.callee == NodeId::none) {
    report(self_, Speech{{pcm.begin(), pcm.end()}});
  }
}

// The event that follows says whose it is.
void Donor::play(Instant due, std::span<const std::int16_t> pcm) {
  ports_.speaker.play(due, pcm);
  last_played_.assign(pcm.begin(), pcm.end());
}

}  // namespace talkaround::flowgraphs::wire
