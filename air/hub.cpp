#include "air/hub.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"

namespace talkaround::air {
namespace {

using radio::HubFrame;
using radio::HubFrameType;
using WallClock = std::chrono::steady_clock;

constexpr Duration longest_single_wait = 50ms;

// These bound what a faulty radio can make the hub hold.
constexpr double furthest_burst_s = 1;
constexpr std::size_t most_bursts_a_step = 64;
constexpr long long furthest_tuning_hz = 1'000'000'000'000;

}  // namespace

Hub::Hub(World world, HubSettings settings, NoticeHandler on_notice)
    : medium_(std::move(world)),
      settings_(std::move(settings)),
      on_notice_(std::move(on_notice)),
      socket_(radio::HubSocket::listen(settings_.address, settings_.key)),
      ports_(settings_.monitors, settings_.injectors),
      session_(Random::from_entropy()()),
      seats_(medium_.world().sites.size()) {}

Hub::~Hub() {
  for (const Seat& seat : seats_) {
    if (!seat.peer.empty()) {
      socket_.send({HubFrameType::end, session_}, seat.peer);
    }
  }
}

double Hub::run(const std::stop_token& stop, const std::function<void(double)>& on_progress) {
  const auto report_progress = [&] { on_progress(time_s_); };
  const Duration step = step_of(settings_.transmit_lead);
  wait_for_radios(stop, report_progress);
  WallClock::time_point due = WallClock::now();
  for (Duration elapsed = step; time_s_ < settings_.duration_s && !stop.stop_requested();
       elapsed += step) {
    due = next_step_due(due, step);
    do {
      serve(settings_.keeps_wall_time ? due - WallClock::now() : Duration::zero());
    } while (settings_.keeps_wall_time && WallClock::now() < due);
    advance_to(std::min(to_seconds(elapsed), settings_.duration_s));
    if (time_s_ < settings_.duration_s) {
      wait_for_radios(stop, report_progress);
    }
    report_progress();
  }
  ports_.report_losses(medium_.world(), on_notice_);
  return time_s_;
}

bool Hub::is_missing(const Seat& seat) const {
  return seat.peer.empty() ? settings_.needs_everyone && !ports_.injects_at(&seat - seats_.data())
                           : seat.awaited.has_value();
}

std::string Hub::missing_names() const {
  std::vector<std::string> names;
  for (std::size_t site = 0; site < seats_.size(); ++site) {
    if (is_missing(seats_[site])) {
      names.push_back(name_of(site));
    }
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

void Hub::wait_for_radios(const std::stop_token& stop, const std::function<void()>& on_wait) {
  const WallClock::time_point began = WallClock::now();
  while (std::ranges::any_of(seats_, [this](const Seat& seat) { return is_missing(seat); }) &&
         !stop.stop_requested()) {
    serve(longest_single_wait);
    const Duration waited = WallClock::now() - began;
    if (waited > longest_single_wait) {
      on_wait();
    }
    if (settings_.needs_everyone && !departed_.empty()) {
      throw radio::RadioLost("{} left the air at {:.3f} s", departed_, time_s_);
    }
    if (waited > settings_.patience) {
      give_up_on_missing();
    }
  }
}

void Hub::give_up_on_missing() {
  const std::string names = missing_names();
  if (names.empty()) {
    return;
  }
  const std::string complaint = fmt::format("at {:.3f} s, the air waited {:g} s for {}", time_s_,
                                            to_seconds(settings_.patience), names);
  if (settings_.needs_everyone) {
    throw RunError("{}", complaint);
  }
  on_notice_(complaint + " and goes on without");
  for (Seat& seat : seats_) {
    if (is_missing(seat)) {
      seat = {};
    }
  }
}

void Hub::transmit(std::size_t site, const radio::HubFrame& burst) {
  const std::optional<Emission> emission = medium_.transmit(site, burst.sample, burst.samples);
  if (emission && settings_.witness != nullptr) {
    settings_.witness->handle_emission(time_s_, site, *emission);
  }
}

void Hub::tune(std::size_t site, std::int64_t offset_hz) {
  medium_.tune(site, offset_hz);
  if (settings_.witness != nullptr) {
    settings_.witness->handle_tuning(time_s_, site, offset_hz);
  }
}

void Hub::advance_to(double time_s) {
  // In the order of the sites, not of arrival, so that the sums round alike in every run.
  for (std::size_t site = 0; site < seats_.size(); ++site) {
    for (const HubFrame& burst : seats_[site].bursts) {
      transmit(site, burst);
    }
    seats_[site].bursts.clear();
  }
  ports_.inject(medium_, time_s + to_seconds(step_clearance));
  time_s_ = time_s;
  for (std::size_t site = 0; site < seats_.size(); ++site) {
    const radio::SampleBlock block = medium_.receive(site, time_s);
    ports_.publish(site, block.samples);
    if (Seat& seat = seats_[site]; !seat.peer.empty() && !block.samples.empty()) {
      socket_.send({HubFrameType::received,
                    session_,
                    block.first,
                    {block.samples.begin(), block.samples.end()}},
                   seat.peer);
      seat.awaited = block.end();
    }
  }
}

void Hub::serve(Duration longest_wait) {
  const std::optional<radio::HubSocket::Message> message = socket_.receive(longest_wait);
  if (!message) {
    return;
  }
  try {
    handle_frame(message->peer, radio::decode_hub_frame(message->bytes));
  } catch (const RunError& error) {
    refuse(message->peer, error.what());
  }
}

void Hub::refuse(const std::string& peer, const std::string& reason) {
  on_notice_("refused a radio: " + reason);
  socket_.send({.type = HubFrameType::refused, .session = session_, .text = reason}, peer);
  if (const auto seat = std::ranges::find(seats_, peer, &Seat::peer); seat != seats_.end()) {
    *seat = {};
  }
}

void Hub::handle_frame(const std::string& peer, HubFrame frame) {
  if (frame.type == HubFrameType::hello) {
    handle_hello(peer, frame);
    return;
  }
  // Left over from before a radio was dropped or the hub restarted. Its next hello brings it back.
  const auto seat = std::ranges::find(seats_, peer, &Seat::peer);
  if (seat == seats_.end() || frame.session != session_) {
    return;
  }
  const auto site = static_cast<std::size_t>(seat - seats_.begin());
  if (frame.type == HubFrameType::burst) {
    handle_burst(site, std::move(frame));
  } else if (frame.type == HubFrameType::ready && frame.sample == seat->awaited) {
    seat->awaited.reset();
  } else if (frame.type == HubFrameType::tune) {
    tune(site, std::clamp(std::strtoll(frame.text.c_str(), nullptr, 10), -furthest_tuning_hz,
                          furthest_tuning_hz));
  } else if (frame.type == HubFrameType::goodbye) {
    on_notice_(fmt::format("{} left at {:.3f} s", name_of(site), time_s_));
    departed_ = name_of(site);
    seat->peer.clear();
    seat->awaited.reset();
  }
}

void Hub::handle_hello(const std::string& peer, const HubFrame& hello) {
  const std::vector<Site>& sites = medium_.world().sites;
  const auto site = std::ranges::find(sites, hello.text, &Site::name);
  if (site == sites.end()) {
    std::vector<std::string> names(sites.size());
    std::ranges::transform(sites, names.begin(), &Site::name);
    throw RunError("the scenario has no node \"{}\", only {}", hello.text, fmt::join(names, ", "));
  }
  if (hello.sample < (settings_.transmit_lead - radio::lead_allowance) / sample_period) {
    throw RunError("{} has a transmit lead of {:g} ms, and this air is set up for {:g} ms",
                   hello.text, 1e3 * to_seconds(hello.sample * sample_period),
                   1e3 * to_seconds(settings_.transmit_lead));
  }
  Seat& seat = seats_[site - sites.begin()];
  const bool has_joined = seat.peer == peer;
  socket_.send({.type = HubFrameType::waiting,
                .session = session_,
                .sample = std::llround(medium_.world().frequency_hz) + site->offset_hz,
                .text = has_joined ? missing_names() : ""},
               peer);
  if (has_joined) {
    return;
  }
  // The newcomer wins, because the usual cause is a radio that crashed and was started again.
  if (!seat.peer.empty()) {
    socket_.send({.type = HubFrameType::refused,
                  .session = session_,
                  .text = "another radio has joined under the same name"},
                 seat.peer);
  }
  on_notice_(fmt::format("{} joined at {:.3f} s", hello.text, time_s_));
  seat = {.peer = peer};
  tune(site - sites.begin(), 0);
}

void Hub::handle_burst(std::size_t site, HubFrame burst) {
  const RadioClock& clock = medium_.world().sites[site].clock;
  const double ahead_s = clock.time_s_of(static_cast<double>(burst.sample)) - time_s_;
  if (ahead_s < 0 || ahead_s > furthest_burst_s) {
    on_notice_(fmt::format("dropped a burst from {} that was timed {:+.3f} s from now",
                           name_of(site), ahead_s));
  } else if (seats_[site].bursts.size() == most_bursts_a_step) {
    throw RunError("{} sent more than {} bursts at once", name_of(site), most_bursts_a_step);
  } else {
    seats_[site].bursts.push_back(std::move(burst));
  }
}

}  // namespace talkaround::air
