find_package(benchmark REQUIRED)

# The tests measure with the same code as the benchmarks.
add_library(measuring STATIC flexframe.cpp interferers.cpp measures.cpp)
target_link_libraries(measuring PUBLIC talkaround_experiment liquid::liquid)

add_library(known_ground STATIC known_ground.cpp)
target_link_libraries(known_ground PUBLIC talkaround_survey nlohmann_json::nlohmann_json)
target_compile_options(known_ground PRIVATE ${lightly_optimised})

add_executable(bench_sensitivity sensitivity.cpp)
target_link_libraries(bench_sensitivity PRIVATE measuring)

add_executable(bench_antenna antenna.cpp)
target_link_libraries(bench_antenna PRIVATE talkaround_experiment)
target_compile_options(bench_antenna PRIVATE ${lightly_optimised})

add_executable(bench_interference interference.cpp)
target_link_libraries(bench_interference PRIVATE measuring)

add_executable(bench_peers peers.cpp coded_peers.cpp)
target_link_libraries(bench_peers PRIVATE talkaround_core PkgConfig::codec2 fec)

add_executable(bench_curves curves.cpp)
target_link_libraries(bench_curves PRIVATE measuring Threads::Threads)

add_executable(bench_node node_load.cpp)
target_link_libraries(bench_node PRIVATE talkaround_experiment)

add_library(figures STATIC crossings.cpp field_networks.cpp figures.cpp sketch.cpp team_worlds.cpp
  worlds.cpp)
talkaround_unite(figures)
target_compile_options(figures PRIVATE ${lightly_optimised})
target_link_libraries(figures PUBLIC talkaround_experiment)

add_library(radios STATIC radios/contender.cpp radios/curve.cpp radios/link.cpp radios/link_curve.cpp
  radios/networks.cpp)
talkaround_unite(radios)
target_compile_options(radios PRIVATE ${lightly_optimised})
target_link_libraries(radios PUBLIC figures Eigen3::Eigen)

add_executable(bench_radios radios/emission.cpp radios/main.cpp radios/plot.cpp)
talkaround_unite(bench_radios)
target_compile_options(bench_radios PRIVATE ${lightly_optimised})
target_link_libraries(bench_radios PRIVATE radios pugixml::pugixml)

add_executable(bench_network network.cpp)
target_link_libraries(bench_network PRIVATE figures)

add_executable(bench_calls calls.cpp)
target_compile_options(bench_calls PRIVATE ${lightly_optimised})
target_link_libraries(bench_calls PRIVATE figures)

add_executable(bench_field field.cpp)
target_link_libraries(bench_field PRIVATE figures)

add_executable(bench_worlds worlds_main.cpp)
target_compile_options(bench_worlds PRIVATE ${lightly_optimised})
target_link_libraries(bench_worlds PRIVATE figures)

add_executable(bench_team team.cpp)
target_compile_options(bench_team PRIVATE ${lightly_optimised})
target_link_libraries(bench_team PRIVATE figures)

add_executable(bench_floors floors.cpp)
target_compile_options(bench_floors PRIVATE ${lightly_optimised})
target_link_libraries(bench_floors PRIVATE figures)

add_executable(bench_cell cell.cpp)
target_link_libraries(bench_cell PRIVATE figures)

add_executable(bench_speed decoder_speed.cpp speed.cpp)
target_link_libraries(bench_speed PRIVATE measuring benchmark::benchmark PkgConfig::volk)
target_compile_definitions(bench_speed PRIVATE TALKAROUND_PROGRAM="$<TARGET_FILE:talkaround>")
add_dependencies(bench_speed talkaround)

add_executable(bench_web web_load.cpp)
target_link_libraries(bench_web PRIVATE talkaround_web OpenSSL::SSL)
target_compile_definitions(bench_web PRIVATE TALKAROUND_PROGRAM="$<TARGET_FILE:talkaround>")
add_dependencies(bench_web talkaround)

add_executable(bench_coverage coverage.cpp)
target_link_libraries(bench_coverage PRIVATE known_ground)
target_compile_options(bench_coverage PRIVATE ${lightly_optimised})
target_compile_definitions(bench_coverage PRIVATE TALKAROUND_PROGRAM="$<TARGET_FILE:talkaround>")
add_dependencies(bench_coverage talkaround)

# Only `./dev bench` installs this peer.
find_library(NS3_LR_WPAN ns3-lr-wpan)
if(NS3_LR_WPAN)
  add_executable(bench_ns3 EXCLUDE_FROM_ALL ns3_grid.cpp)
  target_link_libraries(bench_ns3 PRIVATE ns3-lr-wpan ns3-spectrum ns3-propagation ns3-mobility
                                          ns3-network ns3-core)
endif()
