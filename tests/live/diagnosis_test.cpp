#include <gmock/gmock.h>

#include <csignal>

#include "live/diagnosis.hpp"
#include "live/undecoded_watch.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"
#include "radio/device/rate_converter.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A radio that talks, as another receives it.
struct Talking {
  const flowgraphs::Profile* profile = &settings::find_profile("wide");
  double margin_db = 20;
  double offset_hz = 0;
  bool is_swapped = false;
  std::string_view group = "ours";
  NodeId id{7};
  Duration delay{};
  bool is_idle_cell = false;
};

class Diagnose : public testing::Test {
 protected:
  static constexpr double noise_power = 1e-6;

  static std::vector<Sample> air_with(const std::vector<Talking>& radios, Duration length = 1s) {
    std::vector<Sample> air(length / sample_period);
    Random random(1);
    random.add_noise(air, noise_power);
    for (const Talking& radio : radios) {
      const phy::Profile& phy = radio.profile->phy;
      const mac::Sealer sealer(mac::GroupKey::from_seed(1, radio.group));
      phy::Modulator modulator(phy);
      const auto gain = static_cast<float>(
          std::sqrt(noise_power * db_to_power(phy.sensitivity_db + radio.margin_db) /
                    phy.pulse.samples_per_symbol / phy::transmit_power));
      const Duration frame = radio.profile->frame.duration;
      for (Duration start = 5ms + radio.delay; start + frame / 2 < length; start += frame) {
        const phy::BurstFormat& format = radio.is_idle_cell ? phy.signalling : phy.voice;
        const Bytes payload = sealer.seal({.place = radio.is_idle_cell ? mac::first_cell_slot : 0,
                                           .sender = radio.id,
                                           .is_encrypted = true},
                                          random.bytes(format.payload_bytes - mac::envelope_bytes));
        for (SampleIndex index = start / sample_period; Sample each : modulator.modulate(payload)) {
          each *= gain * phasor(radio.offset_hz / sample_rate_hz * static_cast<double>(index));
          air.at(index++) += radio.is_swapped ? Sample(each.imag(), each.real()) : each;
        }
      }
    }
    std::ranges::transform(air, air.begin(), radio::clipped);
    return air;
  }

  /// Their kinds.
  std::vector<std::string_view> found_in(const std::vector<Sample>& air,
                                         const std::string& profile = "wide") {
    const settings::RadioFile file = settings::read_radio_file(settings::parse_settings(
        fmt::format("profile = '{}'\nradio.driver = 'loopback'", profile), "radio.toml"));
    findings = live::diagnose(air, file, {{mac::GroupKey::from_seed(1, "ours")}});
    std::vector<std::string_view> kinds;
    std::ranges::transform(findings, std::back_inserter(kinds), &live::Finding::kind);
    return kinds;
  }

  /// Of a `wide` node that receives this, and sends where `sends` says.
  static int warnings_at_node(const std::vector<Sample>& air, bool sends = false) {
    int warnings = 0;
    live::UndecodedWatch watch(settings::find_profile("wide"),
                               [&](Instant /*now*/) { ++warnings; });
    phy::Receiver receiver(settings::find_profile("wide").phy,
                           [&](const auto& burst) { watch.handle_burst(burst); });
    for (SampleIndex first = 0; first < std::ssize(air); first += 250) {
      if (sends && first % 10'000 == 0) {
        watch.handle_event(flowgraphs::BurstSent{time_of_sample(first) + 5ms});
      }
      watch.handle_samples({first, std::span(air).subspan(first, 250)});
      receiver.push(first, std::span(air).subspan(first, 250));
    }
    return warnings;
  }

  std::vector<live::Finding> findings;
};

TEST_F(Diagnose, SilenceIsNothingAndItsRemedyIsNotGain) {
  EXPECT_THAT(found_in(air_with({})), ElementsAre("nothing"));
  EXPECT_THAT(findings.at(0).text, HasSubstr("-60.0 dBFS"));
  EXPECT_THAT(findings.at(0).remedy, HasSubstr("Leave the gains"));
}

TEST_F(Diagnose, EachRadioIsJudgedByItself) {
  EXPECT_THAT(found_in(air_with({{.offset_hz = 700},
                                 {.margin_db = 2, .id = NodeId{8}, .delay = 4ms},
                                 {.offset_hz = 8e3, .id = NodeId{9}, .delay = 8ms},
                                 {.offset_hz = -24.5e3, .id = NodeId{10}, .delay = 12ms},
                                 {.is_swapped = true, .id = NodeId{11}, .delay = 16ms},
                                 {.group = "theirs", .id = NodeId{12}, .delay = 20ms},
                                 {&settings::find_profile("wide-opus"), 20, 0, false, "ours",
                                  NodeId{13}, 24ms}})),
              ElementsAre("fine", "weak", "off-frequency", "off-frequency", "swapped", "other-key",
                          "other-profile"));
  EXPECT_EQ(findings.at(0).sender, NodeId{7});
  EXPECT_NEAR(findings.at(0).margin_db.value(), 20, 0.5);
  EXPECT_NEAR(findings.at(2).offset_hz.value(), 8e3, 20);
  EXPECT_THAT(findings.at(2).remedy, HasSubstr("carrier_search_hz = 10000"));
  EXPECT_NEAR(findings.at(3).offset_hz.value(), -24.5e3, 20);
  EXPECT_EQ(findings.at(6).profile, "wide-opus");
}

TEST_F(Diagnose, ANarrowRadioIsNotTakenForInterference) {
  const std::vector<Sample> air = air_with({{&settings::find_profile("narrow"), 30, 20e3}});
  EXPECT_THAT(found_in(air), ElementsAre("off-frequency", "other-profile"));
  EXPECT_THAT(found_in(air, "narrow"), ElementsAre("off-frequency"));
  EXPECT_NEAR(findings.at(0).offset_hz.value(), 20e3, 20);
}

TEST_F(Diagnose, BurstsTooWeakToDecodeAreStillFound) {
  EXPECT_THAT(found_in(air_with({{.margin_db = -3.5}}, 2s)), ElementsAre("weak"));
  EXPECT_EQ(findings.at(0).sender, std::nullopt);
}

TEST_F(Diagnose, AnIdleCellsKeyIsNeitherBlamedNorVouchedFor) {
  EXPECT_THAT(found_in(air_with({{.group = "bearer", .is_idle_cell = true}})), ElementsAre("fine"));
  EXPECT_THAT(findings.at(0).text, HasSubstr("its key shows only while"));
}

TEST_F(Diagnose, AnOverloadIsNeitherFineNorWeak) {
  EXPECT_THAT(found_in(air_with({{.margin_db = 70}})), ElementsAre("overload"));
}

TEST_F(Diagnose, ACarrierAndBurstsOfNoProfileAreInterference) {
  std::vector<Sample> air = air_with({{}});
  for (std::size_t index = 0; index < air.size(); ++index) {
    air[index] += 0.01f * phasor(0.12 * static_cast<double>(index));
  }
  EXPECT_THAT(found_in(air), ElementsAre("fine", "interference"));
  EXPECT_NEAR(findings.at(1).offset_hz.value(), 30e3, 300);
  EXPECT_THAT(found_in(air_with({{.offset_hz = 60e3}})), ElementsAre("interference"));
}

TEST_F(Diagnose, ANodeWarnsOnceOfStrongBurstsThatItCannotDecode) {
  const std::vector<Sample> mistuned = air_with({{.offset_hz = 12e3}}, 3s);
  EXPECT_EQ(warnings_at_node(mistuned), 1);
  EXPECT_EQ(warnings_at_node(mistuned, true), 0) << "those are its own, as they leak";
  EXPECT_EQ(warnings_at_node(air_with({{}, {.offset_hz = 12e3, .delay = 10ms}}, 3s)), 0);
  EXPECT_EQ(warnings_at_node(air_with({{.margin_db = -3}}, 3s)), 0);
}

TEST_F(Live, ANodeThatIsOffFrequencyPointsToDiagnoseWhichFindsTheOffset) {
  const Process a = desk.start("talkaround survey beacon --out a.csv" + loopback + member("a"));
  const std::string mistuned = virtual_usrp + " --frequency 449.992MHz";
  {
    Process b = desk.start(node("b", "--mic none --speaker none", mistuned));
    ASSERT_TRUE(b.prints("talkaround diagnose"));
    const nlohmann::json warning = status("b").at("warnings").at(0);
    EXPECT_EQ(warning.at("kind"), "undecoded");
    EXPECT_FALSE(warning.contains("sender"));
    b.signal(SIGTERM);
    b.finish();
  }
  const std::string diagnose = "talkaround diagnose --duration-s 1 --name b --key group.key";
  const Outcome outcome = desk.run(diagnose + mistuned + " --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json finding = nlohmann::json::parse(outcome.out).at("findings").at(0);
  EXPECT_EQ(finding.at("kind"), "off-frequency");
  EXPECT_EQ(finding.at("sender"), 1);
  // The two clocks may differ by this much.
  EXPECT_NEAR(finding.at("offset_hz"), 8000, 2250);
  EXPECT_THAT(desk.run(diagnose + loopback).out, testing::StartsWith("fine: radio 1 is heard"));
}

}  // namespace
}  // namespace talkaround::test
