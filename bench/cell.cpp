// Measures calls through a control node and permanent transmit, through the IQ path, over many
// seeds.
#include <fmt/core.h>

#include "bench/figures.hpp"
#include "core/random.hpp"

namespace talkaround::bench {
namespace {

using experiment::Report;
using experiment::SpurtReport;

class CellTrials {
 public:
  CellTrials(int seed, Figures& figures) : seed_(seed), random_(seed), figures_(figures) {}

  void measure() {
    one_group();
    separate_set_up();
    stream_is_taken();
    permanent(true);
    permanent(false);
  }

 private:
  /// n0 is the control node. The terminals do not hear each other.
  Script cell(int terminals) {
    Script script(terminals + 1);
    script.nodes[0] = "{name = 'n0', role = 'control'}";
    for (int node = 1; node <= terminals; ++node) {
      script.link(0, node, random_.uniform(10, 30));
    }
    return script;
  }

  /// At any point of the frame.
  double about(double time_s) { return time_s + random_.uniform(0, 0.2); }

  static double on_air_s(const SpurtReport& spurt) {
    return spurt.pressed_s + spurt.access_ms.value_or(never) / 1e3;
  }

  void one_group() {
    Script script = cell(4);
    script.nodes[3] = "{name = 'n3', priority = 3}";
    script.event(4, 0, "power-off");
    script.talk(1, about(1), 0.5);
    script.talk(2, about(2), 3);
    const double entry_s = about(2.5);
    script.event(4, entry_s, "power-on");
    script.talk(3, about(3.5), 1);
    const Report report = script.run(seed_, 4.5, {});
    figures_.add("Access with call set-up, ms", report.spurts[0].access_ms.value_or(never));
    figures_.add("Access within a call, ms", report.spurts[1].access_ms.value_or(never));
    figures_.add("Mouth to ear by broadcast, ms",
                 report.spurts[1].listeners[0].mouth_to_ear_ms.value_or(never));
    figures_.add("Late entry, from power-on to audio, ms",
                 1e3 * (report.spurts[1].listeners[2].first_audio_s.value_or(never) - entry_s));
    figures_.add("Pre-emption with 200 ms of grace, ms",
                 report.spurts[1].ended_by == "pre-empted"
                     ? report.spurts[2].access_ms.value_or(never)
                     : never);
  }

  void separate_set_up() {
    Script script = cell(3);
    script.talk(1, about(1), 0.5);
    const SpurtReport spurt =
        script.run(seed_, 2, {"floor.call_setup=separate", "infrastructure.streams=0"}).spurts[0];
    figures_.add("Access with a separate set-up and request, ms", spurt.access_ms.value_or(never));
    for (const auto& listener : spurt.listeners) {
      figures_.add("Mouth to ear by unicast, ms", listener.mouth_to_ear_ms.value_or(never));
    }
  }

  void stream_is_taken() {
    Script script = cell(7);
    for (int node = 4; node <= 7; ++node) {
      script.nodes[node] = fmt::format("{{name = 'n{}', group = 'large'}}", node);
    }
    script.talk(1, about(1.5), 2);
    script.talk(4, about(2.5), 1.2);
    const SpurtReport spurt = script.run(seed_, 4, {"infrastructure.streams=1"}).spurts[0];
    for (const auto& listener : spurt.listeners) {
      figures_.add("Frames of 2 s lost when the stream is taken, %",
                   listener.delivery == "unicast" ? 100 - spurt.received_percent(listener) : never);
    }
  }

  void permanent(bool has_control) {
    Script script = has_control ? cell(2) : Script::chain(2);
    script.event(1, about(0.8), "permanent-on");
    script.talk(2, about(1.5), 1);
    const Report report = script.run(seed_, 3.7, {});
    figures_.add(
        fmt::format("Permanent transmit resumes, {}, ms", has_control ? "network" : "direct"),
        1e3 * (on_air_s(report.spurts.at(2)) - report.spurts[1].ended_s.value_or(-never)));
  }

  int seed_;
  Random random_;
  Figures& figures_;
};

}  // namespace
}  // namespace talkaround::bench

int main(int argc, char** argv) try {
  using namespace talkaround::bench;
  const int seeds = argc > 1 ? std::stoi(argv[1]) : 100;
  Figures figures;
  for (int seed = 1; seed <= seeds; ++seed) {
    CellTrials(seed, figures).measure();
  }
  figures.print(seeds);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
