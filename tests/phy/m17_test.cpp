#include <gmock/gmock.h>

#include <numeric>

#include "core/hex.hpp"
#include "phy/m17/receiver.hpp"
#include "phy/m17/transmitter.hpp"
#include "tests/support/plain_air.hpp"

namespace talkaround::phy::m17 {
namespace {

using testing::ElementsAre;

constexpr SampleIndex samples_a_frame = frame_duration / sample_period;

Beliefs beliefs_in(const Symbols& symbols) {
  Beliefs beliefs{};
  for (int position = 0; position < frame_bits; ++position) {
    beliefs.at(position) = bit_in(symbols, position) ? -1 : 1;
  }
  return beliefs;
}

std::string hex_of(const Symbols& symbols) {
  Bytes bytes(frame_symbols / 4);
  for (int index = 0; index < frame_symbols; ++index) {
    const auto value = std::ranges::find(symbol_levels, symbols.at(index)) - symbol_levels.begin();
    bytes[index / 4] = static_cast<std::uint8_t>(bytes[index / 4] << 2 | value);
  }
  return to_hex(bytes);
}

TEST(M17Format, MatchesTheVectorsOfTheSpecification) {
  Bytes every_byte(256);
  std::iota(every_byte.begin(), every_byte.end(), 0);
  EXPECT_EQ(crc_of({}), 0xFFFF);
  EXPECT_EQ(crc_of(Bytes{'A'}), 0x206E);
  EXPECT_EQ(crc_of(Bytes{'1', '2', '3', '4', '5', '6', '7', '8', '9'}), 0x772B);
  EXPECT_EQ(crc_of(every_byte), 0x1C31);

  EXPECT_EQ(address_of("AB1CD"), 0x9FDD51);
  EXPECT_EQ(address_of("........."), 0xEE6B27FFFFFF);

  constexpr std::array<std::uint32_t, 12> golay_rows{0xC75, 0x63B, 0xF68, 0x7B4, 0x3DA, 0xD99,
                                                     0x6CD, 0x367, 0xDC6, 0xA97, 0x93E, 0x8EB};
  for (int row = 0; row < 12; ++row) {
    EXPECT_EQ(golay_word_of(0x800 >> row), 0x800000U >> row | golay_rows.at(row));
  }

  EXPECT_THAT(std::span<const int>(symbols_of(Word::preamble)).last(2), ElementsAre(3, -3));
  EXPECT_THAT(std::span<const int>(symbols_of(Word::end)).last(8),
              ElementsAre(3, 3, 3, 3, 3, 3, -3, 3));
}

// OpenRTX sends these same bits for this link and this payload.
TEST(M17Format, LaysOutFramesAsAnotherImplementationDoes) {
  const LinkSetup link{.source = address_of("OPNRTX").value()};
  EXPECT_EQ(hex_of(symbols_of(link)),
            "55f757bd2ad18296a563fb26de80eac0c5575e885e479303"
            "e06e64373fd8846acae2890bd280f2348797d7184cac58c2");
  StreamFrame frame{.piece_index = 2,
                    .number = 20,
                    .payload = {0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x2a, 0xab, 0x88,
                                0x7a, 0x5e, 0x7f, 0x00, 0x00}};
  std::copy_n(link.bytes().begin() + 10, 5, frame.link_piece.begin());
  EXPECT_EQ(hex_of(symbols_of(frame)),
            "ff5dd4b7e21506ff846a9e2e17b8d00814940df87142a07d"
            "b01e4879579216ec49b01f83c508c82f131454881fa9f9c7");
}

TEST(M17Format, TakesOnlyCallsignsThatItCanSpell) {
  EXPECT_EQ(callsign_of(address_of("m17-m17 c").value()), "M17-M17 C");
  EXPECT_EQ(address_of("@ALL"), broadcast);
  for (const char* wrong : {"", "  ", "ABCDEFGHIJ", "AB_CD", "ÅB1CD", "@ANY"}) {
    EXPECT_EQ(address_of(wrong), std::nullopt) << wrong;
  }
  EXPECT_EQ(callsign_of(0xEE6B28000000), "#EE6B28000000");
}

TEST(M17Format, SoftDecisionsMendWhatHardOnesCannot) {
  const StreamFrame frame{{1, 2, 3, 4, 5}, 4, 1234, true, {9, 8, 7, 6, 5, 4, 3, 2, 1}};
  Beliefs soft = beliefs_in(symbols_of(frame));
  Beliefs hard = soft;
  for (int position = 0; position < frame_bits; position += 5) {
    soft.at(position) *= -0.05f;
    hard.at(position) *= -1;
  }
  EXPECT_EQ(decode_stream_frame(soft), frame);
  EXPECT_NE(decode_stream_frame(hard), frame);
}

class M17Link : public testing::Test {
 protected:
  std::vector<Sample> transmission(int frames, const LinkSetup& link = {.source = 0x9FDD51}) {
    Transmitter transmitter(link);
    std::vector<Sample> samples;
    for (int frame = 0; frame < frames; ++frame) {
      std::ranges::copy(random.bytes(sizeof(Payload)), sent.emplace_back().begin());
      const std::span<const Sample> made = transmitter.send(sent.back(), frame == frames - 1);
      samples.insert(samples.end(), made.begin(), made.end());
    }
    return samples;
  }

  void receive(std::span<const Sample> samples, const test::PlainAir& air = {}) {
    Receiver receiver(
        {[this](const auto&, SampleIndex, const auto& each) { heard.push_back(each); },
         [this](const auto& each) { receptions.push_back(each); }});
    test::push_all(receiver, air.carry(samples, random));
  }

  std::ptrdiff_t exact_frames() const {
    return std::ranges::count_if(sent, [&](auto each) { return std::ranges::count(heard, each); });
  }

  Random random{1};
  std::vector<Payload> sent;
  std::vector<std::optional<Payload>> heard;
  std::vector<narrowband::Reception> receptions;
};

TEST_F(M17Link, CarriesEveryFrameAndSaysWhoSentIt) {
  receive(transmission(20, {address_of("N0CALL/P").value(), 0x9FDD51, LinkSetup::voice_type(9)}),
          {.cfo_hz = -2600});
  EXPECT_THAT(heard, testing::ElementsAreArray(sent));
  ASSERT_EQ(receptions.size(), 1);
  const narrowband::Reception& reception = receptions.front();
  EXPECT_EQ(reception.source, "AB1CD");
  EXPECT_EQ(reception.destination, "N0CALL/P");
  EXPECT_EQ(reception.access_number, 9);
  EXPECT_EQ(reception.frames, 20);
  EXPECT_FALSE(reception.is_late_entry);
  EXPECT_NEAR(reception.cfo_hz, -2600, 20);
  EXPECT_NEAR(power_to_db(reception.power / transmit_power), 0, 0.1);
  EXPECT_LT(std::abs(reception.first - test::PlainAir::lead_samples - samples_a_frame), 400);
}

TEST_F(M17Link, SendsTheDeviationOfTheSpecification) {
  // The preamble is a tone at half the symbol rate, which the pulse passes 3 dB down from twice the
  // outer deviation.
  const std::vector<Sample> samples = transmission(1);
  float peak_hz = 0;
  for (std::size_t index = 2000; index < 8000; ++index) {
    const float turn = std::arg(samples[index] * std::conj(samples[index - 1]));
    peak_hz = std::max(peak_hz, static_cast<float>(turn * sample_rate_hz / two_pi));
  }
  EXPECT_NEAR(peak_hz, 2400 * std::numbers::sqrt2, 30);
}

TEST_F(M17Link, LosesFewFramesAtMinus123Dbm) {
  for (const double cfo_hz : {400, -2000, 1100, 0}) {
    receive(transmission(50), {.level_dbm = -123, .cfo_hz = cfo_hz});
  }
  EXPECT_GE(exact_frames(), 194);
}

TEST_F(M17Link, FollowsASymbolClockThatDrifts) {
  // By the end that is over five symbols.
  receive(transmission(100), {.level_dbm = -118, .cfo_hz = 400, .clock_error_ppm = 300});
  EXPECT_EQ(exact_frames(), 100);
  EXPECT_EQ(receptions.size(), 1);
}

TEST_F(M17Link, BearsFadingAtTheSpeedOfACar) {
  receive(transmission(100),
          {.level_dbm = -112, .channel = {.fading = air::Fading::rayleigh, .speed_kmh = 100}});
  EXPECT_GE(exact_frames(), 97);
}

TEST_F(M17Link, BearsADeviationThatIsAQuarterOff) {
  for (const double scale : {0.75, 1.25}) {
    std::vector<Sample> samples = transmission(20);
    double cycles = 0;
    Sample last = 1;
    for (Sample& sample : samples) {
      cycles += scale * std::arg(sample * std::conj(std::exchange(last, sample))) / two_pi;
      sample = std::abs(sample) * phasor(cycles);
    }
    receive(samples, {.level_dbm = -117});
  }
  EXPECT_EQ(exact_frames(), 40);
}

TEST_F(M17Link, EntersLateAndKeepsTheFramesThatToldItWho) {
  const std::vector<Sample> samples = transmission(30);
  // In the middle of the stream's frame 8.
  receive(std::span(samples).subspan(21 * samples_a_frame / 2));
  ASSERT_EQ(receptions.size(), 1);
  EXPECT_TRUE(receptions.front().is_late_entry);
  EXPECT_EQ(receptions.front().source, "AB1CD");
  EXPECT_THAT(heard, testing::ElementsAreArray(sent.begin() + 9, sent.end()));
}

TEST_F(M17Link, HoldsOnThroughAGapAndTellsOneTalkerFromTheNext) {
  std::vector<Sample> samples = transmission(20);
  std::fill_n(samples.begin() + 7 * samples_a_frame + 300, 4 * samples_a_frame, 0);
  // Its last two frames and its end marker are lost too.
  samples.resize(20 * samples_a_frame + 300);
  std::ranges::copy(transmission(5, {.source = 1}), std::back_inserter(samples));
  receive(samples);
  ASSERT_EQ(receptions.size(), 2);
  EXPECT_EQ(receptions[0].frames, 14);
  EXPECT_EQ(receptions[0].lost_frames, 4);
  EXPECT_EQ(receptions[1].source, "A");
  EXPECT_EQ(receptions[1].frames, 5);
}

TEST_F(M17Link, GivesNoSpeechOfAStreamThatIsEncryptedOrOfNoise) {
  receive(transmission(10, {.source = 1, .type = 0b10101}));
  receive(transmission(50), {.level_dbm = -160});
  ASSERT_EQ(receptions.size(), 1);
  EXPECT_EQ(receptions.front().other_content, "an encrypted stream");
  EXPECT_THAT(heard, testing::IsEmpty());
}

}  // namespace
}  // namespace talkaround::phy::m17
