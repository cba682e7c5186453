talkaround_folder(relay
  SOURCES flooder.cpp neighbourhood.cpp origin.cpp path_choice.cpp relay_duty.cpp relay_handshake.cpp
          route_finder.cpp router.cpp
  USES core)
