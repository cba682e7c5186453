#include "cli/plain_modem.hpp"

#include <nlohmann/json.hpp>

#include "cli/terminal.hpp"
#include "core/text.hpp"
#include "observe/reception_words.hpp"
#include "observe/recordings/plain_scan.hpp"
#include "radio/recording/sigmf.hpp"
#include "settings/plain_keys.hpp"
#include "settings/profile_file.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::cli {
namespace {

namespace plain = flowgraphs::plain;

plain::Settings plain_settings_of(const Shorthands& options) {
  settings::Setting root;
  for (const auto& [option, assignment] : options) {
    settings::override_setting(root, assignment, option);
  }
  std::optional<plain::Settings> chosen;
  nlohmann::json record;
  settings::TableReader::read_file(root, 1, record, [&](settings::TableReader& top) {
    top.table("node", [&](auto& node) { chosen = settings::read_plain_settings(node); });
  });
  return chosen.value();
}

void print_reception(const plain::Reception& reception, bool as_json) {
  const double start_s = to_seconds(reception.first * sample_period);
  if (!as_json) {
    fmt::print("at {:.2f} s: {}\n", start_s, observe::words_of(reception));
    return;
  }
  observe::Event event;
  event.add("start_s", rounded(start_s, 3));
  observe::add_reception(event, reception);
  auto fields = nlohmann::ordered_json::parse(event.line());
  for (const char* of_a_node : {"t_s", "node", "event"}) {
    fields.erase(of_a_node);
  }
  fmt::print("{}\n", fields.dump());
}

}  // namespace

int tx_plain(const TxArguments& arguments) {
  plain::Settings chosen = plain_settings_of(arguments.plain);
  if (chosen.mode == plain::Mode::fm && !chosen.callsign.empty()) {
    throw InputError("--callsign: FM carries none; say it in the audio");
  }
  settings::stand_in_for_callsign(chosen);
  const voice::Pcm speech =
      arguments.audio.empty()
          ? voice::built_in_speech(plain::speech_rate_hz)
          : voice::read_speech(arguments.audio, plain::speech_rate_hz, print_warning);
  radio::SigmfWriter recording(arguments.out, "", arguments.overwrites);
  const std::vector<Sample> silence(50ms / sample_period);
  recording.write(silence);
  plain::send_speech(chosen, speech, [&](auto samples) { recording.write(samples); });
  recording.write(silence);
  recording.flush();

  const std::string file = recording.data_path().string();
  const std::string_view mode = name_in(plain::mode_names, chosen.mode);
  const double speech_s = rounded(static_cast<double>(speech.size()) / plain::speech_rate_hz, 3);
  if (arguments.prints_json) {
    const nlohmann::ordered_json json{
        {"mode", mode}, {"speech_s", speech_s}, {"file", well_formed(file)}};
    fmt::print("{}\n", json.dump(2));
  } else {
    fmt::print("Wrote {:.2f} s of speech as {}{} to {}\n", speech_s, mode,
               chosen.mode == plain::Mode::m17 ? " from " + chosen.callsign : "", file);
  }
  return exit_done;
}

int rx_plain(const RxArguments& arguments) {
  const plain::Settings chosen = plain_settings_of(arguments.plain);
  radio::Recording recording = radio::open_recording(arguments.file, arguments.format);
  const observe::ChannelPlace place{
      recording.rate_hz = arguments.rate_hz.value_or(recording.rate_hz),
      arguments.offset_hz.value_or(0)};
  std::optional<voice::WavTrack> track;
  if (!arguments.speech.empty()) {
    refuse_to_write_over_input(arguments.speech, arguments.file);
    refuse_to_write_over_input(arguments.speech, recording.name);
    if (!arguments.overwrites) {
      refuse_to_overwrite(arguments.speech);
    }
    track.emplace(arguments.speech, plain::speech_rate_hz);
  }

  // Only its end shows whether what opened FM's squelch was speech.
  voice::Pcm heard;
  SampleIndex heard_from = 0;
  int transmissions = 0;
  std::string_view not_fm;
  const auto on_frame = [&](const auto& /*reception*/, SampleIndex first, const voice::Pcm& pcm) {
    heard_from = heard.empty() ? first : heard_from;
    heard.insert(heard.end(), pcm.begin(), track ? pcm.end() : pcm.begin());
  };
  const auto on_end = [&](const plain::Reception& reception) {
    const voice::Pcm speech = std::exchange(heard, {});
    if (chosen.mode == plain::Mode::fm && !reception.other_content.empty()) {
      not_fm = reception.other_content;
      return;
    }
    ++transmissions;
    print_reception(reception, arguments.prints_json);
    if (!speech.empty()) {
      track->write(to_seconds(heard_from * sample_period), speech);
    }
  };
  const observe::PlainScan scan = observe::scan_plain_recording(std::move(recording), place, chosen,
                                                                {on_frame, on_end}, print_warning);
  const double length_s = static_cast<double>(scan.samples) / place.rate_hz;
  if (track) {
    track->end_at(length_s);
  }
  flush_results();
  const std::string_view mode = name_in(plain::mode_names, chosen.mode);
  if (transmissions > 0) {
    print_notice(fmt::format("{} {} transmission{} in {:.1f} s", transmissions, mode,
                             transmissions > 1 ? "s" : "", length_s));
    return exit_done;
  }
  print_notice(fmt::format("no {} transmission in {:.1f} s, and so no speech{}{}", mode, length_s,
                           not_fm.empty() ? "" : "; the channel holds ", not_fm));
  suggest_options(scan.excerpt, place.rate_hz, place.offset_hz);
  return exit_done;
}

void suggest_options(std::span<const Sample> excerpt, double rate_hz, double offset_hz) {
  std::vector<const phy::Profile*> profiles;
  for (const flowgraphs::Profile* each : settings::built_in_profiles()) {
    profiles.push_back(&each->phy);
  }
  const std::optional<observe::Sighting> sighting =
      observe::identify(excerpt, {rate_hz, offset_hz}, profiles);
  if (!sighting) {
    return;
  }
  if (const auto* profile = std::get_if<const phy::Profile*>(&sighting->kind)) {
    print_notice(fmt::format("it holds Talkaround's bursts: give --profile {}, and no --mode",
                             (*profile)->name));
    return;
  }
  if (sighting->place.is_mirrored) {
    print_notice("it holds M17 with I and Q swapped: swap them back, and give --mode m17");
    return;
  }
  const auto& found = std::get<plain::Settings>(sighting->kind);
  const bool is_elsewhere =
      std::abs(sighting->place.offset_hz - offset_hz) > phy::narrowband::furthest_carrier_hz / 2;
  print_notice(fmt::format(
      "it holds {}: give --mode {}{}{}",
      found.mode == plain::Mode::fm ? "a carrier that may be FM" : "M17",
      name_in(plain::mode_names, found.mode),
      is_elsewhere ? fmt::format(" --offset-hz {:.0f}", rounded(sighting->place.offset_hz, -2))
                   : "",
      found.fm.ctcss_hz ? fmt::format(" --ctcss-hz {:.1f}", *found.fm.ctcss_hz) : ""));
}

}  // namespace talkaround::cli
