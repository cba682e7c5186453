#include <sstream>

#include "radio/recording/iq_wav.hpp"
#include "radio/recording/sigmf.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace talkaround::fuzz {
namespace {

// A small archive can unpack to any length.
constexpr int most_blocks = 20;

radio::Recording open_input(std::string_view bytes) {
  const auto stream = [&] {
    return radio::prefixed(std::string(bytes), [](std::span<char>) -> std::size_t { return 0; });
  };
  if (bytes.starts_with('R')) {
    return radio::open_iq_wav("fuzz", stream());
  }
  if (!bytes.starts_with('{')) {
    return radio::open_sigmf_archive("fuzz", stream(), stream());
  }
  std::istringstream metadata{std::string(bytes)};
  radio::Recording recording = radio::read_sigmf_metadata("fuzz", metadata);
  recording.data = stream();
  return recording;
}

}  // namespace

void try_input(std::span<const std::uint8_t> bytes) try {
  radio::RecordingReader reader(open_input(as_text(bytes)), [](const std::string&) {});
  for (int block = 0; block < most_blocks && reader.read(); ++block) {
  }
} catch (const InputError&) {
}

}  // namespace talkaround::fuzz
