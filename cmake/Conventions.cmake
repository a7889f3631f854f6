# What all targets of this project share.

include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# C++20, warnings, the version, and private headers by their path from the project's root.
function(nexttouch_conventions target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
                         $<$<BOOL:${NEXTTOUCH_WERROR}>:-Werror>)
  target_compile_definitions(${target} PRIVATE NEXTTOUCH_VERSION="${PROJECT_VERSION}")
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endfunction()

# Parses the usual standard headers, and any others given, once for all of a target's files. That is
# most of the time that a small file takes.
function(nexttouch_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <functional> <map> <memory>
                            <optional> <set> <span> <stdexcept> <string> <vector> ${ARGN})
endfunction()

# For code that waits on people and peers. It compiles faster, and unlike -O0 it leaves no
# slow copy of an inline function for the linker to use everywhere.
function(nexttouch_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endfunction()

# For a file that runs once, and whose templates take long to optimise.
function(nexttouch_leave_unoptimised file)
  set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# The static library nexttouch_NAME, also known as nexttouch::NAME. Headers under include/ beside
# the calling file are its public ones.
function(nexttouch_library name)
  add_library(nexttouch_${name} STATIC ${ARGN})
  add_library(nexttouch::${name} ALIAS nexttouch_${name})
  set_target_properties(nexttouch_${name} PROPERTIES EXPORT_NAME ${name})
  nexttouch_conventions(nexttouch_${name})
  if(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(nexttouch_${name} PUBLIC
                               $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  endif()
endfunction()

# Makes the build of `target` fail if a file outside the calling folder includes one from its
# subfolder `folder`. Every target has the project's root on its include path, so no compiler would.
function(nexttouch_keep_private target folder)
  cmake_path(RELATIVE_PATH CMAKE_CURRENT_SOURCE_DIR BASE_DIRECTORY ${PROJECT_SOURCE_DIR}
             OUTPUT_VARIABLE owner)
  add_custom_target(${target}_privacy
                    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOWNER=${owner}
                            -DFOLDER=${folder}
                            -P ${PROJECT_SOURCE_DIR}/cmake/check-private-headers.cmake
                    COMMENT "Checking who includes from ${owner}/${folder}" VERBATIM)
  add_dependencies(${target} ${target}_privacy)
endfunction()
