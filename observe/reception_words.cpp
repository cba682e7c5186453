#include "observe/reception_words.hpp"

#include <fmt/core.h>

namespace talkaround::observe {
namespace {

double length_s_of(const phy::narrowband::Reception& reception) {
  return to_seconds((reception.end - reception.first) * sample_period);
}

}  // namespace

void add_reception(Event& event, const phy::narrowband::Reception& reception) {
  event.add("duration_s", rounded(length_s_of(reception), 3));
  if (reception.source.empty()) {
    event.add("ctcss_hz", reception.ctcss_hz ? Event::Value(*reception.ctcss_hz) : Event::Value());
  } else {
    event.add("source", reception.source);
    event.add("destination", reception.destination);
    event.add("access_number", reception.access_number);
    event.add("frames", reception.frames);
    event.add("lost_frames", reception.lost_frames);
    event.add("late_entry", reception.is_late_entry);
  }
  event.add("cfo_hz", std::lround(reception.cfo_hz));
  event.add("level_dbfs",
            reception.power > 0 ? rounded(power_to_db(reception.power), 1) : Event::Value());
  event.add("other_content", reception.other_content.empty()
                                 ? Event::Value()
                                 : Event::Value(std::string(reception.other_content)));
}

std::string words_of(const phy::narrowband::Reception& reception) {
  std::string words = fmt::format("{:.2f} s", length_s_of(reception));
  if (!reception.source.empty()) {
    words += fmt::format(" from {} to {}, {} frames, {} lost", reception.source,
                         reception.destination, reception.frames, reception.lost_frames);
  }
  words += reception.is_late_entry ? ", entered late" : "";
  words += reception.access_number != 0 ? fmt::format(", access number {}", reception.access_number)
                                        : "";
  words += reception.ctcss_hz ? fmt::format(", CTCSS {:.1f} Hz", *reception.ctcss_hz) : "";
  words += fmt::format(", {:.1f} dBFS, {:+} Hz off", power_to_db(reception.power),
                       std::lround(reception.cfo_hz));
  return reception.other_content.empty()
             ? words
             : fmt::format("{}: {}, which cannot be played", words, reception.other_content);
}

}  // namespace talkaround::observe
