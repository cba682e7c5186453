#include "bench/crossings.hpp"

#include <fmt/format.h>

namespace talkaround::bench {
namespace {

using Place = Crossing::Place;
using Call = Crossing::Call;
using Press = Crossing::Press;

struct Ground {
  std::string_view name;
  std::string_view more_nodes;
  std::string_view links;
  std::string_view neighbours_links;
};

/// In the order of `Place`.
constexpr std::array<Ground, 5> grounds{{
    {"direct", "", "first-second", "x-y first-x-second first-y-second"},
    {"three hops", "r1 r2", "first-r1-r2-second", "x-y first-x second-y"},
    {"cell", "base", "first-base-second", "x-base-y"},
    {"out of a cell", "base gate,gateway=true", "first-base-gate-second", "x-base-y"},
    {"into a cell", "base gate,gateway=true", "first-gate-base-second", "x-base-y"},
}};
constexpr std::array call_names{"group call", "individual call", "permanent"};
constexpr std::array press_names{"ordinary press", "queue", "priority 3", "emergency"};

// Long enough for all to have joined a `narrow` cell.
constexpr double first_press_s = 7;
constexpr double second_press_s = 11;
constexpr double first_release_s = 14;
constexpr double second_release_s = 20;

Sketch sketch_of(const Crossing& crossing) {
  const Ground& ground = grounds.at(static_cast<std::size_t>(crossing.place));
  Sketch sketch(
      fmt::format("first second,priority={} {} {}", crossing.press == Press::urgent ? 3 : 1,
                  ground.more_nodes, crossing.has_neighbours ? "x,group='x' y,group='x'" : ""),
      fmt::format("{} {}", ground.links, crossing.has_neighbours ? ground.neighbours_links : ""));
  if (crossing.has_neighbours) {
    sketch.talk("x", first_press_s - 2, second_release_s);
  }
  const bool is_individual = crossing.call == Call::individual;
  if (crossing.call == Call::permanent) {
    sketch.event("first", first_press_s, "permanent-on");
  } else {
    sketch.talk("first", first_press_s, first_release_s - first_press_s,
                is_individual ? "to = 'second'" : "");
  }
  return sketch.talk("second", second_press_s, second_release_s - second_press_s,
                     fmt::format("emergency = {}{}", crossing.press == Press::emergency,
                                 is_individual ? ", to = 'first'" : ""));
}

}  // namespace

std::string Crossing::name() const {
  return fmt::format("{}, {}, {}, {}{}", profile, grounds.at(static_cast<std::size_t>(place)).name,
                     call_names.at(static_cast<std::size_t>(call)),
                     press_names.at(static_cast<std::size_t>(press)),
                     has_neighbours ? ", beside another group" : "");
}

std::vector<Crossing> crossings_of(const std::string& profile) {
  std::vector<Crossing> all;
  for (const Place place :
       {Place::direct, Place::three_hops, Place::cell, Place::out_of_cell, Place::into_cell}) {
    for (const Call call : {Call::group, Call::individual, Call::permanent}) {
      for (const Press press : {Press::ordinary, Press::queued, Press::urgent, Press::emergency}) {
        // No individual call crosses a gateway.
        if (call == Call::individual && place > Place::cell) {
          continue;
        }
        all.push_back({profile, place, call, press, false});
        // Two calls fit in three voice slots only if each takes one.
        if (profile == "wide" || place == Place::direct) {
          all.push_back({profile, place, call, press, true});
        }
      }
    }
  }
  return all;
}

CrossingResult run(const Crossing& crossing, int seed) {
  const experiment::Report report =
      sketch_of(crossing).run(seed, second_release_s + 2,
                              {"profile=" + crossing.profile,
                               fmt::format("floor.queue={}", crossing.press == Press::queued)});
  CrossingResult result;
  const auto expect = [&](std::string_view what, const std::optional<std::string>& found,
                          std::string_view wanted) {
    if (found != wanted) {
      result.wrongs.push_back(fmt::format("{} {}, not {}", what, found.value_or("never"), wanted));
    }
  };
  const experiment::SpurtReport& first = spurt_by(report, "first");
  const experiment::SpurtReport& second = spurt_by(report, "second");
  const bool interrupts = crossing.call == Call::permanent || crossing.press >= Press::urgent;
  expect("the first ended by", first.ended_by, interrupts ? "pre-empted" : "release");
  result.heard_percent.push_back(heard_percent(first, "second"));
  if (interrupts || crossing.press == Press::queued) {
    expect("the second was", second.outcome, interrupts ? "granted" : "queued");
    expect("the second ended by", second.ended_by, "release");
    result.heard_percent.push_back(heard_percent(second, "first"));
  } else {
    expect("the second was", second.outcome, "denied");
  }
  for (const experiment::ProtocolFault& fault : report.faults) {
    result.wrongs.push_back(fault.why);
  }
  return result;
}

}  // namespace talkaround::bench
