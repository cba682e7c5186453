#include <gmock/gmock.h>

#include <regex>

#include "calibration/link_trial.hpp"
#include "experiment/curve/loss_limit.hpp"
#include "phy/transmitter/modulator.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/profile_file.hpp"
#include "settings/profile_keys.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

/// `wide` with these keys changed. Nothing is measured.
flowgraphs::Profile unmeasured(const std::vector<std::string>& assignments) {
  settings::Setting keys =
      settings::parse_settings(settings::profile_toml(settings::find_profile("wide")), "p.toml");
  for (const std::string& assignment : assignments) {
    settings::override_setting(keys, assignment);
  }
  flowgraphs::Profile profile;
  nlohmann::json record;
  settings::TableReader::read_file(keys, 1, record, [&](settings::TableReader& file) {
    profile = read_profile_keys(file, nullptr);
  });
  return profile;
}

std::string refusal_of(const std::vector<std::string>& assignments) try {
  unmeasured(assignments);
  return "";
} catch (const InputError& error) {
  return error.what();
}

/// As a recording would store it, with margins counted from an Es/N0 that any profile exceeds.
std::string stored(const flowgraphs::Profile& profile) {
  return fmt::format("drawn {} sensitivity_db=15", settings::description_of(profile));
}

TEST(ProfileFile, ABuiltInOneComesBackFromItsPrint) {
  const Desk desk;
  for (const flowgraphs::Profile* profile : settings::built_in_profiles()) {
    desk.write("My Copy.toml", desk.run("talkaround profile " + profile->phy.name).out);
    const Outcome again = desk.run("talkaround profile 'My Copy.toml' --json");
    EXPECT_EQ(again.err, "");
    const flowgraphs::Profile& copy = settings::find_profile(desk / "My Copy.toml");
    EXPECT_EQ(copy.description, profile->description);
    EXPECT_EQ(copy.phy.sensitivity_db, profile->phy.sensitivity_db);
    EXPECT_EQ(copy.phy.name, "my-copy");
    EXPECT_EQ(&settings::stored_profile(copy.reference), &copy);
  }
}

TEST(ProfileFile, KeysReachIntoItInAnyOrderAndNeverKeepABuiltInName) {
  const std::string scenario = chain + "duration_s = 1\nprofile = 'narrow'";
  for (const auto& overrides :
       {std::vector<std::string>{"profile.frame.relay_slots=1", "profile=wide-opus"},
        std::vector<std::string>{"profile=wide-opus", "profile.frame.relay_slots=1"}}) {
    const flowgraphs::Profile& profile = *scenario_of(scenario, overrides).profile;
    EXPECT_EQ(std::tuple(profile.phy.name, profile.codec.name, profile.frame.relay_slots),
              std::tuple("wide-opus-changed", "opus", 1));
  }
  EXPECT_EQ(scenario_of(scenario, {"profile.frame.relay_slots=2"}).profile,
            &settings::find_profile("narrow"));
  EXPECT_EQ(scenario_of(chain + "duration_s = 1\nprofile.frame.relay_slots = 1", {"profile=narrow"})
                .profile,
            &settings::find_profile("narrow"));
  const Desk desk;
  desk.write("narrow.toml", "frame.relay_slots = 1");
  EXPECT_EQ(settings::find_profile(desk / "narrow.toml").phy.name, "narrow-changed");
  desk.write("loop.toml", "base = 'loop.toml'");
  EXPECT_THAT(desk.run("talkaround check loop.toml").err, HasSubstr("in a circle"));
}

TEST(ProfileFile, OneThatCannotWorkIsToldTheNearestValueThatDoes) {
  for (const auto& [key, value, why] :
       {std::tuple("symbol_rate_hz", "70000", "even number of samples"),
        std::tuple("pulse.roll_off", "0.9", "wider than 200 kHz"),
        std::tuple("voice.payload_bytes", "30", "16 bytes of speech"),
        std::tuple("voice.coded_bits", "200", "must hold the 285 bits"),
        std::tuple("voice.coded_bits", "3000", "slots overlap"),
        std::tuple("voice.pilot_spacing_symbols", "100", "4 pilots"),
        std::tuple("codec.bit_rate_bps", "2300", "Codec2 has the modes"),
        std::tuple("frame.duration_ms", "45", "whole frames of the codec"),
        std::tuple("frame.relay_slots", "7", "room for 1 to 3"),
        std::tuple("frame.signalling_slots", "2", "follow each voice slot"),
        std::tuple("cell.voice_slots", "12", "would overlap")}) {
    std::vector changes{fmt::format("{}={}", key, value)};
    EXPECT_THAT(refusal_of(changes), HasSubstr(why));
    // An allowed value may still leave the slots overlapping, which has its own remedy.
    for (const char* advice :
         {"nearest allowed is ()([0-9.]+)", "nearest that works is ([a-z_.]+) = ([0-9]+)"}) {
      const std::string refusal = refusal_of(changes);
      if (std::smatch nearest; std::regex_search(refusal, nearest, std::regex(advice))) {
        changes.push_back(
            fmt::format("{}={}", nearest.length(1) > 0 ? nearest.str(1) : key, nearest.str(2)));
      }
    }
    EXPECT_EQ(refusal_of(changes), "") << key;
  }
}

flowgraphs::Profile drawn_profile(Random& random) {
  const auto one_of = [&](std::vector<std::string> words) {
    return words.at(random.integer(0, static_cast<int>(words.size()) - 1));
  };
  while (true) {
    const bool is_opus = random.integer(0, 2) == 0;
    std::vector keys{
        "symbol_rate_hz=" + one_of({"125000", "62500", "41667", "25000", "17857", "11364"}),
        one_of({"pulse.roll_off=0.2", "pulse.roll_off=0.5",
                "pulse={shape='kaiser-sinc',reach_symbols=8,roll_off=1}"}),
        is_opus ? fmt::format("codec={{name='opus',rate_hz={},bit_rate_bps={}}}",
                              one_of({"8000", "16000"}), random.integer(6000, 24'000))
                : "codec.bit_rate_bps=" +
                      one_of({"700", "1200", "1300", "1400", "1600", "2400", "3200"}),
        "frame.duration_ms=" + one_of({"20", "40", "60", "80", "120", "160", "240"}),
        fmt::format("frame.relay_slots={}", random.integer(1, 3))};
    for (const std::string kind : {"voice", "signalling"}) {
      keys.insert(
          keys.end(),
          {kind + ".modulation=" + one_of({"bpsk", "qpsk", "8psk", "16qam"}),
           fmt::format("{}.coded_bits={}", kind, random.integer(173, kind == "voice" ? 4096 : 700)),
           fmt::format("{}.pilot_spacing_symbols={}", kind, random.integer(4, 48))});
    }
    try {
      return unmeasured(keys);
    } catch (const InputError&) {
      // Most draws do not fit their frame.
    }
  }
}

TEST(ProfileFile, AnyThatIsValidCarriesARelayedCall) {
  Random random(1);
  for (int draw = 0; draw < 16; ++draw) {
    const std::string profile = stored(drawn_profile(random));
    const Story story(
        fmt::format("profile = '{}'\nduration_s = 4\n{}event = [{{at_s = 0.3, node = 'a', do = "
                    "'talk', for_s = 2}}]",
                    profile, chain));
    const experiment::ListenerReport& far = story.heard(0, "c");
    EXPECT_EQ(story.spurt(0).heard_percent(far), 100) << profile;
    EXPECT_EQ(far.via, "b") << profile;
    EXPECT_GT(far.intelligibility, 0.4) << profile;
    EXPECT_THAT(story.report().faults, testing::IsEmpty()) << profile;
  }
}

TEST(Modulations, EachComesNearItsLimitAndReadsATrueMargin) {
  for (const auto& [modulation, bits] :
       {std::pair("bpsk", 370), std::pair("8psk", 592), std::pair("16qam", 640)}) {
    const phy::Profile profile = unmeasured({fmt::format("voice.modulation={}", modulation),
                                             fmt::format("voice.coded_bits={}", bits)})
                                     .phy;
    const double limit_db =
        experiment::least_possible_eb_n0_db(profile.voice) -
        power_to_db(profile.voice.data_symbols() / (8.0 * profile.voice.payload_bytes));
    const auto at = [&](double snr_db) {
      return calibration::run({.profile = profile, .bursts = 200, .snr_db = snr_db});
    };
    EXPECT_GT(at(limit_db - 1).loss(), 0.3) << modulation;
    EXPECT_LT(at(limit_db + 3).loss(), 0.01) << modulation;
    for (const double snr_db : {10.0, 35.0}) {
      EXPECT_NEAR(at(snr_db).snr_error_db.mean(), 0, 0.25) << modulation << " at " << snr_db;
    }
  }
}

TEST(Codec2Modes, EachComesOutAfterItsOwnDelay) {
  for (const int bit_rate_bps : voice::codec2_bit_rates_bps()) {
    const voice::CodecMode mode = voice::codec2_mode(bit_rate_bps, 40ms);
    const voice::Pcm spoken = real_speech(8000, 8);
    const auto codec = mode.create(mode);
    voice::Pcm heard;
    for (auto frame = spoken.begin(); frame != spoken.end(); frame += 320) {
      std::ranges::copy(codec->decode(codec->encode({frame, frame + 320})),
                        std::back_inserter(heard));
    }
    const Likeness likeness = compare_envelopes(spoken, heard, 8000);
    EXPECT_NEAR(likeness.delay_ms, 1e3 * to_seconds(mode.delay), 3.5) << bit_rate_bps;
    EXPECT_GT(likeness.correlation, 0.6) << bit_rate_bps;
  }
}

TEST(NewProfiles, KeepOutOfTheNextChannelAndAreAsSensitiveAsStored) {
  for (const auto& [name, spacing_hz, width_hz] :
       {std::tuple("narrow-12", 12'500, 8500), std::tuple("narrow-opus", 25'000, 18'000)}) {
    const phy::Profile& profile = settings::find_profile(name).phy;
    EXPECT_LT(phy::BurstSpectrum(profile).band_power_dbc(spacing_hz, width_hz), -70) << name;
    const auto loss_at = [&](double margin_db) {
      return calibration::run(
                 {.profile = profile, .bursts = 300, .snr_db = profile.sensitivity_db + margin_db})
          .loss();
    };
    EXPECT_LT(loss_at(0.2), 0.02) << name;
    EXPECT_GT(loss_at(-0.7), 0.02) << name;
  }
}

TEST(NewProfiles, ARecordingWithoutNoiseReadsAsCleanHoweverLongItsBursts) {
  for (const flowgraphs::Profile* profile : settings::built_in_profiles()) {
    const phy::Profile& phy = profile->phy;
    std::vector<Sample> samples(3000);
    std::ranges::copy(phy::Modulator(phy).modulate(Random(1).bytes(phy.voice.payload_bytes)),
                      std::back_inserter(samples));
    double snr_db = 0;
    phy::Receiver receiver(phy, [&](const phy::ReceivedBurst& burst) { snr_db = burst.snr_db; });
    receiver.push(0, samples);
    receiver.flush();
    EXPECT_GT(snr_db, 40) << phy.name;
  }
}

}  // namespace
}  // namespace talkaround::test
