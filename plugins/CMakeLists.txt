talkaround_folder(plugins USES floor phy relay LINKS ${CMAKE_DL_LIBS})
target_include_directories(talkaround_plugins PUBLIC include)
target_compile_options(talkaround_plugins PRIVATE ${lightly_optimised})
