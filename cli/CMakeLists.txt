file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(talkaround ${sources})
talkaround_unite(talkaround)
target_link_libraries(talkaround PRIVATE talkaround_web CLI11::CLI11 nlohmann_json::nlohmann_json)
talkaround_embed(talkaround demo_scenario ${PROJECT_SOURCE_DIR}/scenarios/demo.toml)
# No less, even for CLI11: the linker keeps the first copy of each template, and these come first.
target_compile_options(talkaround PRIVATE ${lightly_optimised})
