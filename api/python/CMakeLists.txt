# The program needs no Python, so without these there is just no module.
find_path(pybind11_INCLUDE_DIR pybind11/pybind11.h)
# The Debian package is for the system's Python, whichever comes first on the PATH. pip names its own.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
if(pybind11_INCLUDE_DIR AND Python_EXECUTABLE)
  find_package(Python 3.10 COMPONENTS Interpreter Development.Module)
endif()
if(NOT Python_FOUND)
  message(STATUS "No Python module: it needs the headers of pybind11 and of Python 3.10 or later")
  return()
endif()

# With PYTHONPATH=build/python, it can be imported without installing it.
set(package ${PROJECT_BINARY_DIR}/python/talkaround)
file(MAKE_DIRECTORY ${package})
file(GLOB python_files CONFIGURE_DEPENDS talkaround/*.py talkaround/*.pyi talkaround/py.typed)
foreach(file IN LISTS python_files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

Python_add_library(talkaround_python MODULE WITH_SOABI bindings.cpp)
target_include_directories(talkaround_python SYSTEM PRIVATE ${pybind11_INCLUDE_DIR})
target_compile_options(talkaround_python PRIVATE ${lightly_optimised})
target_link_libraries(talkaround_python PRIVATE talkaround_api_objects)
target_link_options(talkaround_python PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(talkaround_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden
  PYTHON_FILES "${python_files}" PYTHON_MINOR ${Python_VERSION_MINOR})
