add_library(link_trial STATIC link_trial.cpp)
target_link_libraries(link_trial PUBLIC talkaround_air talkaround_phy)
