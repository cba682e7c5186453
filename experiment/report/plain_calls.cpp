#include "experiment/report/plain_calls.hpp"

#include <Eigen/Core>

#include "experiment/report/extended_stoi.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::experiment {
namespace {

constexpr double longest_scored_s = 60;
constexpr double longest_plain_delay_s = 3;
// A press that overlaps a call cuts the search for its delay short, but not below this.
constexpr double usual_plain_delay_s = 1;
// Loudness is compared at each millisecond, over this many.
constexpr int loudness_ms = 10;
// Below this, the listener played something else.
constexpr float least_likeness = 0.4f;

bool shares_channel(const ScenarioNode& one, const ScenarioNode& other) {
  return one.settings.plain && other.settings.plain &&
         one.settings.frequency_hz == other.settings.frequency_hz;
}

/// Whether a bridge joins this terminal's group to that plain radio's channel.
bool joins(const Scenario& scenario, const ScenarioNode& terminal, const ScenarioNode& plain,
           const std::optional<std::string>& only_group) {
  return terminal.carries_voice() &&
         std::ranges::any_of(scenario.nodes, [&](const ScenarioNode& bridge) {
           if (!bridge.bridged_terminal || !shares_channel(bridge, plain)) {
             return false;
           }
           const std::string& group =
               scenario.nodes[*bridge.bridged_terminal].settings.groups.front().name;
           return terminal.is_in(group) && only_group.value_or(group) == group;
         });
}

bool should_hear(const Scenario& scenario, std::size_t talker,
                 const flowgraphs::command::Press& press, std::size_t listener) {
  const ScenarioNode& from = scenario.nodes[talker];
  const ScenarioNode& to = scenario.nodes[listener];
  if (talker == listener || to.bridged_terminal || scenario.is_bridged(listener)) {
    return false;
  }
  if (from.settings.plain) {
    return shares_channel(from, to) || joins(scenario, to, from, {});
  }
  return press.callee == NodeId::none &&
         joins(scenario, from, to, from.settings.groups.at(press.group).name);
}

Eigen::VectorXf loudness_of(std::span<const float> audio, int rate_hz) {
  const Eigen::Index step = rate_hz / 1000;
  const Eigen::Map<const Eigen::VectorXf> samples(audio.data(), std::ssize(audio));
  Eigen::VectorXf loudness(std::max<Eigen::Index>(0, samples.size() / step - loudness_ms));
  for (Eigen::Index place = 0; place < loudness.size(); ++place) {
    loudness[place] = samples.segment(place * step, loudness_ms * step).norm();
  }
  return loudness;
}

/// A vocoder keeps the loudness of speech over time, though not its waveform.
std::optional<int> delay_ms_of(std::span<const float> spoken, std::span<const float> heard,
                               int rate_hz) {
  const auto shape_of = [](const Eigen::VectorXf& loudness) -> Eigen::VectorXf {
    return (loudness.array() - loudness.mean()).matrix().normalized();
  };
  const Eigen::VectorXf wanted = shape_of(loudness_of(spoken, rate_hz));
  const Eigen::VectorXf played = loudness_of(heard, rate_hz);
  std::optional<int> delay_ms;
  float best = least_likeness;
  for (int lag = 0; lag + wanted.size() <= played.size(); ++lag) {
    if (const float likeness = wanted.dot(shape_of(played.segment(lag, wanted.size())));
        likeness > best) {
      best = likeness;
      delay_ms = lag;
    }
  }
  return delay_ms;
}

/// Every press says the same unless it has audio of its own, so a later one could pass for it.
double next_press_s(const Scenario& scenario, double after_s) {
  double next_s = std::numeric_limits<double>::infinity();
  for (const ScenarioNode& node : scenario.nodes) {
    for (const Action& action : node.actions) {
      if (action.is<flowgraphs::command::Press>() && action.at_s >= after_s) {
        next_s = std::min(next_s, action.at_s);
      }
    }
  }
  return next_s;
}

void score_call(const Scenario& scenario, const ResultFolder& folder, const Speech& speech,
                SpurtReport& call) {
  const int rate_hz = scenario.profile->codec.rate_hz;
  const double ended_s = call.ended_s.value();
  voice::RecordedMicrophone microphone;
  microphone.load(speech.recording, speech.repeats);
  microphone.open();
  voice::Pcm pcm(std::llround(std::min(ended_s - call.pressed_s, longest_scored_s) * rate_hz));
  microphone.read(pcm);
  const std::vector<float> spoken(pcm.begin(), pcm.end());
  ExtendedStoi stoi(spoken, rate_hz);
  if (stoi.segments() == 0) {
    return;
  }
  const double latest_s =
      std::min(longest_plain_delay_s,
               next_press_s(scenario, std::min(ended_s, call.pressed_s + usual_plain_delay_s)) -
                   call.pressed_s);
  for (ListenerReport& listener : call.listeners) {
    std::vector<float> heard(spoken.size() + std::llround(latest_s * rate_hz));
    voice::read_track(folder.audio_of(listener.name), std::llround(call.pressed_s * rate_hz),
                      heard);
    listener.intelligibility = 0;
    if (const std::optional<int> delay_ms = delay_ms_of(spoken, heard, rate_hz)) {
      listener.mouth_to_ear_ms = *delay_ms;
      listener.intelligibility = std::clamp(
          stoi.score(std::span(heard).subspan(*delay_ms * (rate_hz / 1000), spoken.size())), 0.0,
          1.0);
    }
  }
}

}  // namespace

std::vector<SpurtReport> plain_calls_of(const Scenario& scenario, const ResultFolder& folder,
                                        double end_s) {
  std::vector<SpurtReport> calls;
  for (std::size_t talker = 0; talker < scenario.nodes.size() && scenario.has_plain(); ++talker) {
    const std::vector<Action>& actions = scenario.nodes[talker].actions;
    for (auto action = actions.begin(); action != actions.end() && action->at_s < end_s; ++action) {
      const auto* press =
          std::get_if<flowgraphs::command::Press>(std::get_if<flowgraphs::Command>(&action->deed));
      if (press == nullptr) {
        continue;
      }
      const auto release = std::find_if(action, actions.end(),
                                        std::mem_fn(&Action::is<flowgraphs::command::Release>));
      SpurtReport call{
          .talker = scenario.names[talker],
          .pressed_s = action->at_s,
          .ended_s = release == actions.end() ? end_s : std::min(end_s, release->at_s)};
      for (std::size_t listener = 0; listener < scenario.nodes.size(); ++listener) {
        if (should_hear(scenario, talker, *press, listener)) {
          call.listeners.push_back({scenario.names[listener]});
        }
      }
      if (!call.listeners.empty() || scenario.nodes[talker].settings.plain) {
        score_call(scenario, folder, action->speech, call);
        calls.push_back(std::move(call));
      }
    }
  }
  std::ranges::stable_sort(calls, {}, &SpurtReport::pressed_s);
  return calls;
}

}  // namespace talkaround::experiment
