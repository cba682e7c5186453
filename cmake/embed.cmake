# Script: writes OUTPUT, a C++ source whose function NAME returns the bytes of INPUT.
file(READ ${INPUT} hex HEX)
file(SIZE ${INPUT} size)
string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
file(WRITE ${OUTPUT} "#include <string_view>
namespace talkaround::embedded {
std::string_view ${NAME}() { return {\"${escaped}\", ${size}}; }
}
")
