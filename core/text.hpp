#pragma once

#include <string>
#include <string_view>

namespace talkaround {

/// A file's bytes as UTF-8, whether they were saved as that, as UTF-16 or as Windows-1252, which
/// includes Latin-1.
std::string to_utf8(std::string_view bytes);

/// With U+FFFD for whatever is not UTF-8, as in a file's name or a library's message.
std::string well_formed(std::string_view utf8);

/// Its start, cut between characters.
std::string first_bytes(std::string_view utf8, std::size_t most_bytes);

/// As one word of a command line, quoted if it has to be.
std::string for_shell(const std::string& word);

}  // namespace talkaround
