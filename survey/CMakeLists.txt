talkaround_folder(survey USES settings LINKS Boost::headers nlohmann_json::nlohmann_json)
target_compile_options(talkaround_survey PRIVATE ${lightly_optimised})
