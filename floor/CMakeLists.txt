talkaround_folder(floor SOURCES direct_floor.cpp USES core)
