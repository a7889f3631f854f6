cmake_minimum_required(VERSION 3.25)
project(nexttouch VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Guides a catheter to the origin of a focal arrhythmia (research software)")

option(NEXTTOUCH_PROGRAMS "Build nexttouch and nexttouch-server" ${PROJECT_IS_TOP_LEVEL})
option(NEXTTOUCH_PAGE "Build the operator page into the server (needs Node)" ON)
option(NEXTTOUCH_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(NEXTTOUCH_WERROR "Treat warnings as errors" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Conventions.cmake)

add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(client)
if(NEXTTOUCH_PROGRAMS)
  add_subdirectory(server)
endif()
if(NEXTTOUCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
