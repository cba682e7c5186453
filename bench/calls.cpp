// Crosses the features of calls, and times them at the edges of a cell and between groups.
#include <fmt/format.h>

#include <numeric>

#include "bench/crossings.hpp"
#include "core/random.hpp"

namespace talkaround::bench {
namespace {

using experiment::Report;

// Not those of the tests, or of any tuning.
constexpr int first_seed = 1001;
constexpr double no_link_db = -never;

void cross(const std::string& profile, int seeds) {
  std::vector<double> heard_percent;
  int runs = 0;
  int wrong_runs = 0;
  for (const Crossing& crossing : crossings_of(profile)) {
    for (int seed = first_seed; seed < first_seed + seeds; ++seed, ++runs) {
      const CrossingResult result = run(crossing, seed);
      std::ranges::copy(result.heard_percent, std::back_inserter(heard_percent));
      if (!result.wrongs.empty()) {
        ++wrong_runs;
        fmt::print("  {}, seed {}: {}\n", crossing.name(), seed, result.wrongs.front());
      }
    }
  }
  std::ranges::sort(heard_percent);
  fmt::print("{}: {} runs, {} wrong. Heard: median {:.1f}%, lowest 5% {:.1f}%, worst {:.1f}%\n",
             profile, runs, wrong_runs, heard_percent[heard_percent.size() / 2],
             heard_percent[heard_percent.size() / 20], heard_percent.front());
}

class EdgeTrials {
 public:
  EdgeTrials(std::string profile, double frame_s)
      : profile_(std::move(profile)), frame_s_(frame_s) {}

  void measure(int seeds) {
    for (seed_ = first_seed; seed_ < first_seed + seeds; ++seed_) {
      // Anywhere in a frame.
      at_s_ = 9 + Random(seed_).uniform(0, 0.5);
      between_groups();
      at_the_rim();
      changes_of_mode();
      orders_and_alerts();
    }
    fmt::print("\n{}\n", profile_);
    figures_.print(seeds);
  }

 private:
  Report run(const Sketch& sketch) const { return sketch.run(seed_, 17, {"profile=" + profile_}); }

  double lost_s(const Report& report, std::string_view talker, std::string_view listener) const {
    const experiment::SpurtReport& spurt = spurt_by(report, talker);
    return spurt.ended_by == "release"
               ? frame_s_ * (spurt.frames_said - listener_of(spurt, listener).frames_received)
               : never;
  }

  static double first_audio_ms(const Report& report, std::string_view talker,
                               std::string_view listener) {
    const experiment::SpurtReport& spurt = spurt_by(report, talker);
    return 1e3 * (listener_of(spurt, listener).first_audio_s.value_or(never) - spurt.pressed_s);
  }

  void between_groups() {
    const std::string pairs = "a1,group='a' a2,group='a' b1,group='b' b2,group='b' ";
    figures_.add("Lost by a second group's call beside a first, s",
                 lost_s(run(Sketch(pairs, "a1+a2+b1+b2").talk("a1", 7, 9).talk("b1", at_s_, 6)),
                        "b1", "b2"));
    const Report hidden = run(Sketch(pairs, "a1-a2-b1-b2-a1").talk("a1", 9, 6).talk("b1", 9, 6));
    figures_.add("Lost by hidden talkers of two groups, s",
                 std::max(lost_s(hidden, "a1", "a2"), lost_s(hidden, "b1", "b2")));

    for (const auto& [name, is_in_cell] :
         {std::pair("Priority 3 on full air, press to heard, ms", false),
          std::pair("Priority 3 in a full cell, press to heard, ms", true)}) {
      const Report full = run(busy_groups(9, is_in_cell, 16).talk("u1", at_s_ + 3, 3));
      figures_.add(name, first_audio_ms(full, "u1", "u2"));
    }
  }

  void at_the_rim() {
    const Sketch rim("base inner gate,gateway=true outer", "inner-base-gate-outer");
    figures_.add("Lost of 6 s out of a cell, s",
                 lost_s(run(Sketch(rim).talk("inner", at_s_, 6)), "inner", "outer"));
    figures_.add("Lost of 6 s into a cell, s",
                 lost_s(run(Sketch(rim).talk("outer", at_s_, 6)), "outer", "inner"));
    for (const auto& [name, talker, listener] :
         {std::tuple("Lost when the gateway dies, outwards, s", "inner", "outer"),
          std::tuple("The same inwards, s", "outer", "inner")}) {
      // The second is switched on later, so that the first serves.
      Sketch two("base inner g1,gateway=true g2,gateway=true outer",
                 "inner-base-g1-outer base-g2-outer");
      two.event("g2", 0, "power-off")
          .event("g2", 3, "power-on")
          .event("g1", at_s_ + 1, "power-off");
      figures_.add(name, lost_s(run(two.talk(talker, 8, 7)), talker, listener));
    }
  }

  void changes_of_mode() {
    Sketch leaving("base a b", "base+a+b");
    leaving.talk("a", 7, 9)
        .set_link("base", "a", at_s_, no_link_db)
        .set_link("base", "b", at_s_, no_link_db);
    figures_.add("Lost by a held key that leaves a cell, s", lost_s(run(leaving), "a", "b"));
    Sketch entering("base a b", "base-b-a");
    entering.talk("a", 4, 12).set_link("base", "a", 6, 20).set_link("a", "b", at_s_, no_link_db);
    figures_.add("The same into a cell, s", lost_s(run(entering), "a", "b"));
  }

  void orders_and_alerts() {
    Sketch ordered("a b", "a-b");
    ordered.event("a", 1, "permanent-on", "from = 'b'")
        .event("a", at_s_, "permanent-off", "from = 'b'");
    const Report report = run(ordered);
    figures_.add("An order closes a microphone, s",
                 !report.spurts.empty() && report.spurts.back().ended_by == "release"
                     ? *report.spurts.back().ended_s - at_s_
                     : never);
    const Report alerted =
        run(Sketch("base inner gate,gateway=true near far", "inner-base-gate-near-far")
                .event("far", at_s_ - 6, "alert"));
    const auto& recipients = alerted.alerts.at(0).recipients;
    figures_.add(
        "An alert through a relay, a gateway and a cell, s",
        recipients.contains("inner") ? recipients.at("inner").received_s - (at_s_ - 6) : never);
  }

  std::string profile_;
  double frame_s_;
  int seed_ = 0;
  double at_s_ = 0;
  Figures figures_;
};

}  // namespace
}  // namespace talkaround::bench

/// Takes the number of seeds for the crossings, and then for the times.
int main(int argc, char** argv) try {
  using namespace talkaround::bench;
  for (const char* profile : {"wide", "wide-opus", "narrow"}) {
    cross(profile, argc > 1 ? std::stoi(argv[1]) : 3);
  }
  const int seeds = argc > 2 ? std::stoi(argv[2]) : 20;
  EdgeTrials("wide", 0.04).measure(seeds);
  EdgeTrials("narrow", 0.12).measure(seeds);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
