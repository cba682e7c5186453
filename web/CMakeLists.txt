find_package(ICU REQUIRED COMPONENTS uc)

talkaround_folder(web
  USES experiment pages
  LINKS Boost::headers ICU::uc nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::sndfile
        PkgConfig::sodium Threads::Threads)

target_compile_options(talkaround_web PRIVATE ${lightly_optimised})
