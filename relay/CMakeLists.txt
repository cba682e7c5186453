talkaround_folder(relay SOURCES path_choice.cpp relay_duty.cpp route_finder.cpp router.cpp USES core)
