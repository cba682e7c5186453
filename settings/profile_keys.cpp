#include "settings/profile_keys.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/erase.hpp>

#include "phy/code/polar_code.hpp"
#include "plugins/waveform_plugin.hpp"
#include "settings/profile_fit.hpp"

namespace talkaround::settings {
namespace {

constexpr int most_samples_per_symbol = 52;
// So that a typed rate, such as 17857, finds the one that it means.
constexpr double rate_tolerance = 1e-3;
// What a radio's resampler leaves whole of the 250 kS/s.
constexpr double widest_band_hz = 200e3;
// Pilots further apart cannot tell the carrier offsets that the preamble leaves open.
constexpr int widest_pilot_spacing = 48;
// Fewer cannot tell the two formats apart.
constexpr int least_pilots = 4;

int small_integer(TableReader& table, std::string_view key, Range range,
                  std::optional<std::int64_t> fallback = {}) {
  return static_cast<int>(table.integer(key, range, fallback));
}

/// Any whole number, so that a wrong one is told the nearest that is right.
int nearest_or_fail(TableReader& table, std::string_view key, const std::vector<int>& allowed,
                    std::string_view why) {
  const int typed = small_integer(table, key, {-1e9, 1e9});
  const int nearest =
      std::ranges::min(allowed, {}, [typed](int each) { return std::abs(each - typed); });
  if (nearest != typed) {
    table.fail(key, fmt::format("{}; the nearest allowed is {}", why, nearest));
  }
  return typed;
}

std::vector<int> multiples_of(int step, int least, int most) {
  std::vector<int> all;
  for (int value = (least + step - 1) / step * step; value <= most; value += step) {
    all.push_back(value);
  }
  return all;
}

phy::Pulse read_pulse(TableReader& file) {
  const double rate_hz = file.number("symbol_rate_hz", {1, 1e9});
  // A symbol's samples are even in number, since the receiver looks at every half symbol.
  const auto rate_of = [](int samples) { return 1.0 * sample_rate_hz / samples; };
  phy::Pulse pulse{.samples_per_symbol = std::ranges::min(
                       multiples_of(2, 2, most_samples_per_symbol), {},
                       [&](int samples) { return std::abs(rate_of(samples) - rate_hz); })};
  if (std::abs(pulse.symbol_rate_hz() / rate_hz - 1) > rate_tolerance) {
    file.fail("symbol_rate_hz",
              fmt::format("a symbol takes an even number of samples at {} a second, from 2 to {}; "
                          "the nearest allowed is {:.0f}",
                          sample_rate_hz, most_samples_per_symbol, pulse.symbol_rate_hz()));
  }
  file.table("pulse", [&](TableReader& table) {
    pulse.shape = table.choice("shape", phy::pulse_shape_names);
    const double roll_off = table.number("roll_off", {0.1, 1});
    if (pulse.shape == phy::PulseShape::kaiser_sinc) {
      pulse.half_span_symbols =
          nearest_or_fail(table, "reach_symbols", {phy::kaiser_half_span_symbols},
                          "at any other, kaiser-sinc's symbols disturb each other");
      return;
    }
    pulse.roll_off = roll_off;
    pulse.half_span_symbols = small_integer(table, "reach_symbols", {3, 16});
    if (const double most = widest_band_hz / pulse.symbol_rate_hz() - 1; roll_off > most + 1e-9) {
      table.fail("roll_off",
                 fmt::format("the signal would be wider than {:g} kHz; the nearest allowed is {:g}",
                             widest_band_hz / 1e3, most));
    }
  });
  return pulse;
}

voice::CodecMode read_codec(TableReader& table, Duration frame) {
  if (table.one_of("name", {"codec2", "opus"}) == 1) {
    const int bit_rate_bps = small_integer(table, "bit_rate_bps", {4000, 64'000});
    return voice::opus_mode(
        bit_rate_bps,
        nearest_or_fail(table, "rate_hz", {8000, 16'000}, "Opus takes speech at 8000 or 16000 Hz"),
        frame);
  }
  const std::vector<int> rates = voice::codec2_bit_rates_bps();
  nearest_or_fail(table, "rate_hz", {8000}, "Codec2 takes speech at one rate");
  return voice::codec2_mode(
      nearest_or_fail(table, "bit_rate_bps", rates,
                      fmt::format("Codec2 has the modes {}", fmt::join(rates, ", "))),
      frame);
}

void read_format(TableReader& table, bool is_foreign, phy::BurstFormat& format) {
  if (is_foreign) {
    // Every profile has these from its base.
    std::ranges::for_each(std::array{"modulation", "coded_bits", "pilot_spacing_symbols"},
                          std::bind_front(&TableReader::has, &table));
    format.given_symbols = small_integer(table, "symbols", {16, 10'000});
    return;
  }
  table.refuse_without({"symbols"}, "a plug-in in `waveform`");
  format.modulation = table.choice("modulation", phy::modulation_names);
  const std::vector<int> lengths = multiples_of(1, format.message_bits(), phy::longest_code_bits);
  if (lengths.empty()) {
    table.fail("coded_bits", fmt::format("no code is long enough for {} bytes, as the longest has "
                                         "{} bits; choose a slower codec or a shorter frame",
                                         format.payload_bytes, phy::longest_code_bits));
  }
  format.coded_bits = nearest_or_fail(
      table, "coded_bits", lengths,
      fmt::format(
          "it must hold the {} bits of a payload of {} bytes and its CRC, and be at most {}",
          format.message_bits(), format.payload_bytes, phy::longest_code_bits));
  format.pilot_spacing_symbols = nearest_or_fail(
      table, "pilot_spacing_symbols",
      multiples_of(1, 2, std::min(widest_pilot_spacing, format.data_symbols() / least_pilots)),
      fmt::format("a burst needs {} pilots, from 2 to {} symbols apart", least_pilots,
                  widest_pilot_spacing));
}

void read_formats(TableReader& file, flowgraphs::Profile& profile) {
  phy::Profile& phy = profile.phy;
  file.table("voice", [&](TableReader& table) {
    const int least_bytes = least_voice_payload_bytes(profile.codec);
    phy.voice = {.payload_bytes = small_integer(table, "payload_bytes", {1, 2000}, least_bytes),
                 .pilot_bits = phy::voice_pilot_bits};
    if (phy.voice.payload_bytes < least_bytes) {
      table.fail("payload_bytes",
                 fmt::format("a frame's {} bytes of speech and {} of headers do not fit, or a "
                             "survey's beacon does not; the nearest allowed is {}",
                             profile.codec.frame_bytes, voice_header_bytes, least_bytes));
    }
    profile.codec.frame_bytes = phy.voice.payload_bytes - voice_header_bytes;
    read_format(table, phy.foreign != nullptr, phy.voice);
  });
  file.table("signalling", [&](TableReader& table) {
    phy.signalling = {.payload_bytes = signalling_payload_bytes,
                      .pilot_bits = phy::signalling_pilot_bits};
    read_format(table, phy.foreign != nullptr, phy.signalling);
  });
}

void read_slots(TableReader& file, flowgraphs::Profile& profile) {
  mac::FrameShape& frame = profile.frame;
  file.table("frame", [&](TableReader& table) {
    const int part_ms = static_cast<int>(profile.codec.part_duration / 1ms);
    nearest_or_fail(
        table, "duration_ms", multiples_of(part_ms, shortest_frame_ms, longest_frame_ms),
        fmt::format("a frame holds whole frames of the codec, which last {} ms", part_ms));
    frame.relay_slots =
        nearest_or_fail(table, "relay_slots", multiples_of(1, 1, most_relay_slots),
                        fmt::format("the air format has room for 1 to {}", most_relay_slots));
    const int voice_slots = 1 + frame.relay_slots;
    frame.signalling_slots =
        !table.has("signalling_slots")
            ? usual_signalling_slots(profile.phy, frame)
            : nearest_or_fail(
                  table, "signalling_slots", multiples_of(1, voice_slots, most_slots - voice_slots),
                  fmt::format("one must follow each voice slot, and a frame has at most {} slots",
                              most_slots));
  });
  if (!fits(profile.phy, frame)) {
    throw InputError("{}: {}", file.where(""), overlap_words(profile));
  }
  file.table("cell", [&](TableReader& table) {
    mac::FrameShape& cell =
        profile.cell_frame = {frame.duration, 1, usual_cell_signalling_slots(frame)};
    if (table.has("signalling_slots")) {
      cell.signalling_slots = nearest_or_fail(
          table, "signalling_slots",
          multiples_of(1, 2, most_cell_signalling_slots(profile.phy, frame.duration)),
          "a cell needs two, and room for two voice slots beside them");
    }
    const int most = most_cell_voice_slots(profile.phy, cell);
    cell.relay_slots =
        (table.has("voice_slots") ? nearest_or_fail(table, "voice_slots", multiples_of(1, 2, most),
                                                    "a cell needs two, and more would overlap")
                                  : most) -
        1;
  });
}

std::string quoted_word(std::string_view word) { return fmt::format("\"{}\"", word); }

}  // namespace

flowgraphs::Profile read_profile_keys(TableReader& file,
                                      std::shared_ptr<const phy::ForeignWaveform> foreign) {
  flowgraphs::Profile profile{.phy = {.pulse = read_pulse(file), .foreign = std::move(foreign)}};
  if (file.has("waveform")) {
    profile.phy.foreign = file.load("waveform", [&](const auto& path) {
      return plugins::waveform_plugin(profile.plugin_file =
                                          std::filesystem::absolute(path).lexically_normal());
    });
  }
  file.table("frame", [&](TableReader& table) {
    profile.frame.duration =
        1ms * table.integer("duration_ms", {shortest_frame_ms, longest_frame_ms});
    std::ranges::for_each(std::array{"relay_slots", "signalling_slots"},
                          std::bind_front(&TableReader::has, &table));
  });
  file.table("codec", [&](TableReader& table) {
    profile.codec = read_codec(table, profile.frame.duration);
  });
  read_formats(file, profile);
  read_slots(file, profile);
  return profile;
}

std::vector<ProfileKey> keys_of(const flowgraphs::Profile& profile) {
  const phy::Profile& phy = profile.phy;
  std::vector<ProfileKey> keys;
  const auto add = [&](std::string key, const auto& value, bool is_worked_out = false) {
    keys.push_back({std::move(key), fmt::to_string(value), is_worked_out});
  };
  add("symbol_rate_hz", std::lround(phy.pulse.symbol_rate_hz()));
  add("pulse.shape", quoted_word(name_in(phy::pulse_shape_names, phy.pulse.shape)));
  if (phy.pulse.shape == phy::PulseShape::root_raised_cosine) {
    add("pulse.roll_off", phy.pulse.roll_off);
  }
  add("pulse.reach_symbols", phy.pulse.half_span_symbols);
  add("codec.name", quoted_word(profile.codec.name));
  add("codec.bit_rate_bps", profile.codec.bit_rate_bps);
  add("codec.rate_hz", profile.codec.rate_hz);
  add("voice.payload_bytes", phy.voice.payload_bytes,
      phy.voice.payload_bytes == least_voice_payload_bytes(profile.codec));
  for (const auto& [kind, format] : phy.formats()) {
    if (phy.foreign) {
      add(fmt::format("{}.symbols", kind), format.symbols());
      continue;
    }
    add(fmt::format("{}.modulation", kind),
        quoted_word(name_in(phy::modulation_names, format.modulation)));
    add(fmt::format("{}.coded_bits", kind), format.coded_bits);
    add(fmt::format("{}.pilot_spacing_symbols", kind), format.pilot_spacing_symbols);
  }
  const mac::FrameShape& frame = profile.frame;
  add("frame.duration_ms", frame.duration / 1ms);
  add("frame.relay_slots", frame.relay_slots);
  add("frame.signalling_slots", frame.signalling_slots,
      frame.signalling_slots == usual_signalling_slots(phy, frame));
  const mac::FrameShape& cell = profile.cell_frame;
  add("cell.signalling_slots", cell.signalling_slots,
      cell.signalling_slots == usual_cell_signalling_slots(frame));
  add("cell.voice_slots", profile.cell_voice_slots(),
      profile.cell_voice_slots() == most_cell_voice_slots(phy, cell));
  return keys;
}

std::string description_of(const flowgraphs::Profile& profile) {
  std::string text;
  for (const auto& [key, value, is_worked_out] : keys_of(profile)) {
    text +=
        fmt::format("{}{}={}", text.empty() ? "" : " ", key, boost::erase_all_copy(value, "\""));
  }
  return profile.phy.foreign ? text + " plugin=" + profile.phy.foreign->digest() : text;
}

}  // namespace talkaround::settings
