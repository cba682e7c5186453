#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <set>

#include "core/random.hpp"
#include "phy/code/polar_decoder.hpp"

namespace talkaround::phy {
namespace {

using Beliefs = std::vector<Belief>;

/// Of the all-zero word, in noise as strong as it, on a scale so coarse that many paths tie.
Beliefs noisy_beliefs(const PolarCode& code, Random& random) {
  Beliefs beliefs(code.length, certain_zero);
  for (const int position : code.sent_positions) {
    beliefs[position] = static_cast<Belief>(std::lround(4 * (1 + random.normal())));
  }
  return beliefs;
}

int penalty_of(PolarWord word, const Beliefs& beliefs) {
  word.transform(static_cast<int>(beliefs.size()));
  int penalty = 0;
  for (int bit = 0; bit < std::ssize(beliefs); ++bit) {
    penalty += std::max(0, word[bit] ? beliefs[bit] : -beliefs[bit]);
  }
  return penalty;
}

std::vector<bool> message_of(const PolarWord& word, const PolarCode& code) {
  std::vector<bool> message;
  for (const int position : code.message_positions) {
    message.push_back(word[position]);
  }
  return message;
}

TEST(PolarDecoder, AListThatCanHoldEveryWordHasThemAllWithTheirTruePenalties) {
  Random random(1);
  for (const auto& [message_bits, paths] : {std::pair(3, short_list), std::pair(5, long_list)}) {
    const PolarCode code(message_bits, 50);
    const Beliefs beliefs = noisy_beliefs(code, random);
    std::multiset<int> all;
    for (int message = 0; message < paths; ++message) {
      PolarWord word;
      for (int bit = 0; bit < message_bits; ++bit) {
        word.put(code.message_positions[bit], (message >> bit & 1) != 0);
      }
      all.insert(penalty_of(word, beliefs));
    }
    PolarDecoder decoder(code);
    decoder.decode(beliefs, paths);
    std::multiset<int> found;
    for (int path = 0; path < paths; ++path) {
      found.insert(decoder.penalty(path));
    }
    EXPECT_EQ(found, all);
    EXPECT_EQ(decoder.penalty(decoder.likeliest()), *all.begin());
  }
}

TEST(PolarDecoder, EveryPathIsAnotherWordOfTheCodeAndHasItsTruePenalty) {
  Random random(2);
  for (const int coded_bits : {32, 100, 448, 640, 1025, longest_code_bits}) {
    const PolarCode code(coded_bits * 2 / 5, coded_bits);
    PolarDecoder decoder(code);
    for (const int paths : {short_list, long_list}) {
      const Beliefs beliefs = noisy_beliefs(code, random);
      decoder.decode(beliefs, paths);
      std::set<std::vector<bool>> messages;
      for (int path = 0; path < paths; ++path) {
        EXPECT_EQ(decoder.penalty(path), penalty_of(decoder.input_word(path), beliefs));
        messages.insert(message_of(decoder.input_word(path), code));
      }
      EXPECT_EQ(messages.size(), paths) << coded_bits;
    }
  }
}

TEST(PolarDecoder, ChecksChooseTheLikeliestPathThatPassesThem) {
  Random random(4);
  const PolarCode code(285, 640);
  PolarDecoder decoder(code);
  std::set<bool> outcomes;
  for (int trial = 0; trial < 90; ++trial) {
    const int paths = std::array{1, short_list, long_list}[trial % 3];
    decoder.decode(noisy_beliefs(code, random), paths);
    std::vector<ParityCheck> checks(3);
    for (ParityCheck& check : checks) {
      check.is_odd = random.integer(0, 1) == 1;
      std::generate_n(std::back_inserter(check.mask), code.length / piece_bits,
                      [&] { return static_cast<Piece>(random()); });
    }
    std::optional<int> expected;
    for (int path = 0; path < paths; ++path) {
      const PolarWord& word = decoder.input_word(path);
      const bool passes = std::ranges::all_of(checks, [&](const ParityCheck& check) {
        bool is_odd = false;
        for (int bit = 0; bit < code.length; ++bit) {
          is_odd =
              is_odd != (word[bit] && (check.mask[bit / piece_bits] >> bit % piece_bits & 1) != 0);
        }
        return is_odd == check.is_odd;
      });
      if (passes && (!expected || decoder.penalty(path) < decoder.penalty(*expected))) {
        expected = path;
      }
    }
    EXPECT_EQ(decoder.likeliest_that_passes(checks), expected);
    outcomes.insert(expected.has_value());
  }
  EXPECT_EQ(outcomes.size(), 2);
}

TEST(PolarDecoder, EveryInstructionSetGivesTheSameLists) {
  const PolarCode code(285, 640);
  const auto lists = [&code] {
    Random random(3);
    PolarDecoder decoder(code);
    std::vector<std::vector<bool>> messages;
    for (const int paths : {1, 1, 1, short_list, short_list, long_list, long_list}) {
      decoder.decode(noisy_beliefs(code, random), paths);
      for (int path = 0; path < paths; ++path) {
        messages.push_back(message_of(decoder.input_word(path), code));
      }
    }
    return messages;
  };
  const auto best = lists();
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(target);
    EXPECT_TRUE(lists() == best) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace talkaround::phy
