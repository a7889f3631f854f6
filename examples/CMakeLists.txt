# Builds by itself against an installed nexttouch, and as a part of nexttouch's own tests.
cmake_minimum_required(VERSION 3.25)
project(adapter LANGUAGES C CXX)

if(NOT TARGET nexttouch::client)
  find_package(nexttouch REQUIRED)
endif()

add_executable(adapter adapter.cc)
target_link_libraries(adapter PRIVATE nexttouch::client)
