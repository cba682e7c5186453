# Script: writes OUTPUT, a C++ source whose function NAME returns the bytes of INPUT. With BY_NAME,
# INPUT is a list, and the function takes a file's name after that of its folder, as in talk/main.js.
set(body "")
foreach(input IN LISTS INPUT)
  file(READ ${input} hex HEX)
  file(SIZE ${input} size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  if(BY_NAME)
    string(REGEX MATCH "[^/]+/[^/]+$" name ${input})
    string(APPEND body "if (name == \"${name}\") ")
  endif()
  string(APPEND body "return {\"${escaped}\", ${size}};\n")
endforeach()
if(BY_NAME)
  set(parameter "std::string_view name")
  string(APPEND body "return {};\n")
endif()
file(WRITE ${OUTPUT} "#include <string_view>
namespace talkaround::embedded {
std::string_view ${NAME}(${parameter}) {
${body}}
}
")
