#include "flowgraphs/wire/local_floors.hpp"

namespace talkaround::flowgraphs::wire {
namespace {

// With no radio there are no slots, and an arbiter only counts its times in frames.
constexpr mac::FrameShape wired_frame{40ms, 0, 0};

}  // namespace

LocalFloors::LocalFloors(const floor::Settings& settings, std::size_t group_count)
    : arbiters_(group_count, floor::Arbiter(settings, wired_frame)) {}

void LocalFloors::handle_request(Instant now, Request request) {
  const auto [group, user] = std::pair(request.group, request.user);
  if (const auto* press = std::get_if<Press>(&request.content)) {
    arbiters_[group].handle_request(now, participants_.press(group, user, press->priority),
                                    press->priority);
    collect(group);
  } else if (std::holds_alternative<Release>(request.content)) {
    if (participants_.release(user, floor::Ending::release)) {
      arbiters_[group].handle_departure(now, user);
      collect(group);
    }
  } else if (auto* speech = std::get_if<Speech>(&request.content);
             speech != nullptr && participants_.talker_in(group) == user) {
    reports_.push({group, user, std::move(*speech)});
  }
}

// A connection's end is known for certain, so the arbiter need not guess it from a pause in speech.
void LocalFloors::handle_tick(Instant now) {
  for (int group = 0; group < std::ssize(arbiters_); ++group) {
    if (const mac::cell::Request* holder = arbiters_[group].holder()) {
      arbiters_[group].handle_media(now, holder->spurt, 0);
      arbiters_[group].handle_timeout(now);
      collect(group);
    }
  }
}

void LocalFloors::collect(int group) {
  while (const std::optional<mac::cell::Message> message = arbiters_[group].poll_message()) {
    participants_.handle_message(group, *message);
  }
  while (std::optional<Report> report = participants_.poll_report()) {
    reports_.push(std::move(*report));
  }
}

}  // namespace talkaround::flowgraphs::wire
