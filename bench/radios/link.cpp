#include "bench/radios/link.hpp"

#include <fmt/core.h>

#include "air/medium.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/report/extended_stoi.hpp"
#include "experiment/report/run_scenario.hpp"
#include "flowgraphs/plain/modem.hpp"
#include "voice/speech_file.hpp"

namespace talkaround::bench::radios {
namespace {

namespace plain = flowgraphs::plain;

constexpr double pressed_s = 0.5;
constexpr double linger_s = 1;
constexpr double block_s = 0.005;
constexpr std::size_t longest_lag_samples = plain::speech_rate_hz * 15 / 100;

}  // namespace

std::vector<float> Press::speech() const {
  const voice::Pcm pcm = voice::read_speech(speech_file, plain::speech_rate_hz);
  std::vector<float> said(pcm.begin(), pcm.end());
  said.resize(std::llround(length_s * plain::speech_rate_hz));
  return said;
}

experiment::Scenario link_scenario(const Contender& contender, const Press& press,
                                   double path_loss_db) {
  Script script(0);
  script.nodes = {"{name = 'n0', clock_error_ppm = 0.5}", "{name = 'n1', clock_error_ppm = -0.5}"};
  script.link(0, 1, contender.margin_db(path_loss_db));
  script.events = {fmt::format("{{at_s = {}, node = 'n0', do = 'talk', for_s = {}, audio = '{}'}}",
                               pressed_s, press.length_s, press.speech_file.string())};
  std::vector<std::string> overrides = contender.overrides();
  overrides.insert(overrides.end(), {"relay.policy=off", fading_setting(press.fades)});
  return script.scenario(press.seed, pressed_s + press.length_s + linger_s, overrides);
}

Hearing hear_ours(const Contender& contender, const Press& press, double path_loss_db) {
  const experiment::Scenario scenario = link_scenario(contender, press, path_loss_db);
  const ScratchFolder folder;
  const experiment::Report report =
      score_scenario(scenario, experiment::ResultFolder::claim(folder.path(), scenario, false), {});
  const experiment::SpurtReport& spurt = report.spurts.at(0);
  const experiment::ListenerReport& listener = spurt.listeners.at(0);
  return {listener.intelligibility.value(), spurt.heard_percent(listener).value(),
          listener.mouth_to_ear_ms};
}

PeerLink::PeerLink(Contender peer, Press press) : peer_(std::move(peer)) {
  constexpr double strong_loss_db = 110;
  constexpr std::size_t step_samples = plain::speech_rate_hz / 1000;
  press.length_s = 1.5;
  press.fades = false;
  const std::vector<float> said = press.speech();
  const Received received = send(said, press, strong_loss_db);
  experiment::ExtendedStoi stoi(said, plain::speech_rate_hz);
  double best_score = 0;
  for (std::size_t lag = 0; lag <= longest_lag_samples; lag += step_samples) {
    if (const double found = stoi.score(std::span(received.speech).subspan(lag, said.size()));
        found > best_score) {
      best_score = found;
      lag_samples_ = lag;
    }
  }
  mouth_to_ear_ms_ = 1000 * (to_seconds(plain::frame_duration_of(peer_.plain.mode)) +
                             static_cast<double>(lag_samples_) / plain::speech_rate_hz +
                             received.wait_s - received.preamble_s);
}

std::vector<float> PeerLink::carry(std::span<const float> speech, const Press& press,
                                   double path_loss_db) const {
  const Received received = send(speech, press, path_loss_db);
  const auto heard = std::span(received.speech).subspan(lag_samples_, speech.size());
  return {heard.begin(), heard.end()};
}

double PeerLink::score(const Press& press, double path_loss_db) const {
  const std::vector<float> said = press.speech();
  return std::max(0.0, experiment::ExtendedStoi(said, plain::speech_rate_hz)
                           .score(carry(said, press, path_loss_db)));
}

PeerLink::Received PeerLink::send(std::span<const float> speech, const Press& press,
                                  double path_loss_db) const {
  air::Medium medium(link_scenario(peer_, press, path_loss_db).world);
  const air::RadioClock& talker_clock = medium.world().sites[0].clock;
  const air::RadioClock& listener_clock = medium.world().sites[1].clock;
  Received received{std::vector<float>(speech.size() + longest_lag_samples)};
  std::vector<double> waits_s;
  double now_s = 0;

  // A speaker plays a transmission's frames end to end, so only the first is placed by its time.
  std::optional<std::int64_t> place;
  const auto play = [&](const plain::Reception& /*reception*/, SampleIndex first,
                        const voice::Pcm& frame) {
    const double began_s = static_cast<double>(first) / listener_clock.rate_hz();
    waits_s.push_back(now_s - began_s);
    place = place.value_or(std::llround((began_s - pressed_s) * plain::speech_rate_hz));
    for (const std::int16_t value : frame) {
      if (const std::int64_t index = (*place)++;
          index >= 0 && index < std::ssize(received.speech)) {
        received.speech[index] = value;
      }
    }
  };
  const auto listener = plain::Listener::create(
      peer_.plain, {play, [&](const plain::Reception& /*reception*/) { place.reset(); }});
  const auto listen_until = [&](double until_s) {
    while (now_s + block_s < until_s) {
      listener->push(medium.receive(1, now_s += block_s).samples);
    }
  };

  const auto start = static_cast<SampleIndex>(talker_clock.sample_at(pressed_s));
  SampleIndex next = start;
  plain::send_speech(peer_.plain, peer_.at_its_level(speech), [&](auto samples) {
    if (next == start) {
      received.preamble_s = static_cast<double>(samples.size()) / sample_rate_hz -
                            to_seconds(plain::frame_duration_of(peer_.plain.mode));
    }
    medium.transmit(0, next, samples);
    // The channel's interpolation reaches back a little from the next frame.
    listen_until(talker_clock.time_s_of(static_cast<double>(next += std::ssize(samples))) -
                 block_s);
  });
  listen_until(now_s + linger_s);
  listener->flush();
  std::ranges::sort(waits_s);
  received.wait_s = waits_s.empty() ? 0 : waits_s[waits_s.size() / 2];
  return received;
}

}  // namespace talkaround::bench::radios
