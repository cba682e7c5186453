talkaround_folder(floor
  SOURCES arbiter.cpp cell_floor.cpp connected_calls.cpp direct_floor.cpp heard_calls.cpp
          own_spurt.cpp permanent_transmit.cpp waiting_press.cpp
  USES core)
