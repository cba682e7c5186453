include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(data ${CMAKE_INSTALL_DATADIR}/talkaround)
install(TARGETS talkaround)

# libuhd looks for modules in uhd/modules beside itself. The link serves those who name the folder
# under share in UHD_MODULE_PATH.
cmake_path(SET uhd_modules NORMALIZE lib/${CMAKE_LIBRARY_ARCHITECTURE}/uhd/modules)
install(TARGETS talkaround_uhd_module LIBRARY DESTINATION ${uhd_modules})
set(module libtalkaround_virtual_usrp.so)
file(CREATE_LINK ../../../${uhd_modules}/${module} ${PROJECT_BINARY_DIR}/${module} SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/${module} DESTINATION ${CMAKE_INSTALL_DATADIR}/uhd/modules)

install(DIRECTORY hw-configs scenarios flowgraphs/gnuradio api/example DESTINATION ${data})
install(FILES observe/wireshark/talkaround.lua DESTINATION ${data}/wireshark)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/talkaround)
install(FILES README.md CHANGELOG.md LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/talkaround)
# For the manual's links.
foreach(folder IN ITEMS hw-configs scenarios)
  file(CREATE_LINK ../../talkaround/${folder} ${PROJECT_BINARY_DIR}/${folder} SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/${folder} DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/talkaround)
endforeach()
file(CREATE_LINK ../../../talkaround/example ${PROJECT_BINARY_DIR}/example SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/example DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/talkaround/api)
install(FILES cli/talkaround.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES cli/completion.bash RENAME talkaround
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES live/systemd/talkaround.service DESTINATION lib/systemd/system)
install(FILES live/systemd/talkaround.conf DESTINATION lib/sysusers.d)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/Talkaround)
install(TARGETS talkaround_api EXPORT Talkaround)
install(DIRECTORY api/include/ plugins/include/ TYPE INCLUDE)
install(EXPORT Talkaround NAMESPACE Talkaround:: FILE TalkaroundConfig.cmake DESTINATION ${package})
write_basic_package_version_file(TalkaroundConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/TalkaroundConfigVersion.cmake DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME talkaround)
set(CPACK_PACKAGE_CONTACT "The Talkaround project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "software-defined-radio testbed for push-to-talk")
set(CPACK_PACKAGE_DESCRIPTION "Its own PHY and MAC carry a group's voice through relays or a control node,
on USRPs, on SoapySDR radios or on an emulated channel. Browsers can join.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/live/systemd/postinst)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# It is loaded only for terrain, maps and tracks, so no binary shows the need.
set(CPACK_DEBIAN_PACKAGE_DEPENDS libgdal32)

if(TARGET talkaround_python)
  get_target_property(python_files talkaround_python PYTHON_FILES)
  get_target_property(minor talkaround_python PYTHON_MINOR)
  math(EXPR next_minor "${minor} + 1")
  install(TARGETS talkaround_python LIBRARY DESTINATION lib/python3/dist-packages/talkaround)
  install(FILES ${python_files} DESTINATION lib/python3/dist-packages/talkaround)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
    ", python3 (>= 3.${minor}), python3 (<< 3.${next_minor}), python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-pandas")
endif()

set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio, gpsd, openssh-client, parallel, soapysdr-module-all, uhd-host, wireshark")
include(CPack)
