talkaround_folder(floor
  SOURCES direct_floor.cpp heard_calls.cpp own_spurt.cpp waiting_press.cpp
  USES core)
