talkaround_folder(web
  SOURCES
    certificate.cpp client_events.cpp console.cpp http_connection.cpp logins.cpp page_files.cpp
    passwords.cpp post_office.cpp report_page.cpp routes.cpp service.cpp sessions.cpp sites.cpp stream.cpp
    switchboard.cpp upload.cpp websocket_connection.cpp
  USES core floor voice flowgraphs
  LINKS Boost::headers nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::sndfile
        PkgConfig::sodium Threads::Threads)

target_compile_options(talkaround_web PRIVATE ${lightly_optimised})

file(GLOB page_files CONFIGURE_DEPENDS page/*.css page/*.html page/*.js page/*.svg)
talkaround_embed(talkaround_web page_files BY_NAME ${page_files})
