#include "radio/recording/byte_stream.hpp"

#include "core/error.hpp"
#include "core/files.hpp"

namespace talkaround::radio {

ByteStream open_byte_stream(const std::filesystem::path& file) {
  const auto input = std::make_shared<std::ifstream>(open_input(file == "-" ? "/dev/stdin" : file));
  return [input, file](std::span<char> target) {
    if (input->read(target.data(), std::ssize(target)).bad()) {
      throw RunError("cannot read all of {}", file.string());
    }
    return static_cast<std::size_t>(input->gcount());
  };
}

ByteStream prefixed(std::string bytes, ByteStream rest) {
  return [bytes = std::move(bytes), rest = std::move(rest),
          position = std::size_t{0}](std::span<char> target) mutable {
    const std::size_t count = bytes.copy(target.data(), target.size(), position);
    position += count;
    return count == target.size() ? count : count + rest(target.subspan(count));
  };
}

std::string read_up_to(const ByteStream& stream, std::size_t count) {
  std::string bytes(count, '\0');
  bytes.resize(stream(bytes));
  return bytes;
}

}  // namespace talkaround::radio
