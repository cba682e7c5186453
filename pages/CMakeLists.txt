talkaround_folder(pages
  USES experiment
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::sndfile PkgConfig::sodium)
target_compile_options(talkaround_pages PRIVATE ${lightly_optimised})

# A page that stands alone has nowhere to import from, so its scripts are joined into one.
find_program(ESBUILD esbuild REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS browser/*/*.js)
file(GLOB page_files CONFIGURE_DEPENDS
  browser/common/*.js browser/talk/*.js browser/*/*.css browser/*/*.html browser/*/*.svg)
foreach(page IN ITEMS compare coverage relays report survey sweep)
  set(joined ${CMAKE_CURRENT_BINARY_DIR}/joined/${page}.js)
  add_custom_command(OUTPUT ${joined}
    COMMAND ${ESBUILD} ${page}/main.js --bundle --format=esm --charset=utf8 --log-level=warning
            --outfile=${joined}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/browser
    DEPENDS ${scripts}
    VERBATIM)
  list(APPEND page_files ${joined})
endforeach()
talkaround_embed(talkaround_pages page_files BY_NAME ${page_files})
