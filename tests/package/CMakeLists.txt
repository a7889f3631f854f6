# An outside project, as scripts/check-package builds it: against an installed nexttouch, or one
# fetched from NEXTTOUCH_GIT_URL. The main build compiles it too, for the linter.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

if(NEXTTOUCH_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(nexttouch GIT_REPOSITORY ${NEXTTOUCH_GIT_URL} GIT_TAG ${NEXTTOUCH_GIT_TAG})
  FetchContent_MakeAvailable(nexttouch)
elseif(PROJECT_IS_TOP_LEVEL)
  find_package(nexttouch 0.1 REQUIRED)
endif()

add_executable(outside outside.cc)
target_link_libraries(outside PRIVATE nexttouch::core nexttouch::client)
