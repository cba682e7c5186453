#include "core/text.hpp"

#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <span>

#include "core/error.hpp"

namespace talkaround {
namespace {

// ICU's best match will not do: it ranks by language, so UTF-8 with English comments passes for
// Latin-1. Only its verdict on the Unicode forms is taken.
const char* encoding_of(std::string_view bytes) {
  constexpr int sure_percent = 80;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  int count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const UCharsetMatch* match : std::span(matches, count)) {
    if (const char* name = ucsdet_getName(match, &status);
        std::string_view(name).starts_with("UTF-") &&
        ucsdet_getConfidence(match, &status) >= sure_percent) {
      return name;
    }
  }
  return "windows-1252";
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  constexpr std::string_view byte_order_mark = "\ufeff";
  const char* encoding = encoding_of(bytes);
  std::string text;
  UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
  for (auto size = static_cast<int>(bytes.size()); status == U_BUFFER_OVERFLOW_ERROR;) {
    text.resize(size);
    status = U_ZERO_ERROR;
    size = ucnv_convert("UTF-8", encoding, text.data(), size, bytes.data(),
                        static_cast<int>(bytes.size()), &status);
    text.resize(size);
  }
  if (U_FAILURE(status) != 0) {
    throw RunError("cannot read text as {}: {}", encoding, u_errorName(status));
  }
  text.erase(0, text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
  return text;
}

std::string well_formed(std::string_view utf8) {
  std::string text;
  icu::UnicodeString::fromUTF8(utf8).toUTF8String(text);
  return text;
}

std::string first_bytes(std::string_view utf8, std::size_t most_bytes) {
  while (most_bytes > 0 && most_bytes < utf8.size() && U8_IS_TRAIL(utf8[most_bytes])) {
    --most_bytes;
  }
  return std::string(utf8.substr(0, most_bytes));
}

std::string for_shell(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return (letter < 128 && std::isalnum(letter) != 0) ||
           std::string_view("+,-./:=_").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return !word.empty() && std::ranges::all_of(word, is_plain)
             ? word
             : '\'' + boost::replace_all_copy(word, "'", R"('\'')") + '\'';
}

}  // namespace talkaround
