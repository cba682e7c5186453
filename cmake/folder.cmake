add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers)
# The libraries are position-independent, which would otherwise forbid inlining their functions.
add_compile_options(-fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Without this, every complex product calls into libgcc to treat infinities as C99 asks.
  add_compile_options(-fcx-fortran-rules)
  # GCC 12 gives this for the unused members of a moved std::variant. clang-tidy checks the same.
  add_compile_options(-Wno-maybe-uninitialized)
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm")
  # As on x86, so that a name with accents gives a node the same chance.
  add_compile_options(-fsigned-char)
  # The kernels are written for vectors of a known size. Every arm64 processor has NEON.
  set_property(DIRECTORY APPEND PROPERTY COMPILE_DEFINITIONS
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endif()

if(TALKAROUND_SANITIZE)
  add_compile_options(-fsanitize=${TALKAROUND_SANITIZE} -fno-sanitize-recover=all -gline-tables-only
                      -D_GLIBCXX_ASSERTIONS -DTALKAROUND_SANITIZED)
  add_compile_options(-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/tools/sanitize.ignore)
  if(TALKAROUND_SANITIZE MATCHES fuzzer)
    add_compile_options(-fsanitize-coverage-ignorelist=${PROJECT_SOURCE_DIR}/tools/sanitize.ignore)
  endif()
  add_link_options(-fsanitize=${TALKAROUND_SANITIZE})
  # Where the kernel randomises 32 bits of an address, a program can land on clang 14's ASan heap.
  string(APPEND CMAKE_EXE_LINKER_FLAGS " -no-pie")
endif()

# For code that no sample passes through: full optimisation would double its compile time.
set(lightly_optimised $<$<CONFIG:Release>:-O1>)
# For code that runs for each burst, but has no loops to vectorise.
set(moderately_optimised $<$<CONFIG:Release>:-O2>)

# Compiles the sources of each of a target's folders as one unit. Most of a file's compile time goes
# into library templates, which a unit expands once. So the files of a folder cannot share a local name.
function(talkaround_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    # Highway includes such a file once for each instruction set.
    if(NOT source MATCHES "_simd.cpp$")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# One library of all the current folder's sources. USES names the folders it may include, LINKS outside
# libraries.
function(talkaround_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 folder "" "" "USES;LINKS")
  list(TRANSFORM folder_USES PREPEND talkaround_)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(talkaround_${name} STATIC ${sources})
  talkaround_unite(talkaround_${name})
  target_include_directories(talkaround_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(talkaround_${name} PUBLIC ${folder_USES} PRIVATE ${folder_LINKS})
endfunction()

# Compiles a file's bytes into a target, as `std::string_view talkaround::embedded::<name>()`. With
# BY_NAME it takes several files, and the function takes the name of one.
function(talkaround_embed target name)
  cmake_parse_arguments(PARSE_ARGV 2 embed BY_NAME "" "")
  set(files ${embed_UNPARSED_ARGUMENTS})
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded_${name}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  add_custom_command(OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} "-DINPUT=${files}" -DBY_NAME=${embed_BY_NAME}
            -DOUTPUT=${source} -P ${script}
    DEPENDS ${files} ${script}
    VERBATIM)
  add_library(embedded_${name} OBJECT ${source})
  target_compile_options(embedded_${name} PRIVATE -Wno-overlength-strings)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:embedded_${name}>)
endfunction()
