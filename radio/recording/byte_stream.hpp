#pragma once

#include <filesystem>
#include <functional>
#include <span>

namespace talkaround::radio {

/// Fills the span, or as much of it as is left, and returns how much that was.
using ByteStream = std::function<std::size_t(std::span<char>)>;

/// "-" is standard input.
ByteStream open_byte_stream(const std::filesystem::path& file);

/// Gives these bytes first.
ByteStream prefixed(std::string bytes, ByteStream rest);

std::string read_up_to(const ByteStream& stream, std::size_t count);

}  // namespace talkaround::radio
