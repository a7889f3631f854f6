find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# nexttouch_test(NAME SOURCES ... LIBRARIES ...): one GoogleTest program, NAME_test.
function(nexttouch_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${arg_SOURCES})
  nexttouch_conventions(${name}_test)
  # Test code is quicker to compile unoptimised than it is to run.
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()

# nexttouch_benchmark(NAME SOURCES ... LIBRARIES ...): NAME_benchmark, built but not run as a test.
function(nexttouch_benchmark name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_benchmark ${arg_SOURCES})
  nexttouch_conventions(${name}_benchmark)
  target_link_libraries(${name}_benchmark PRIVATE ${arg_LIBRARIES} benchmark::benchmark)
endfunction()

# nexttouch_pytest(NAME PATH): tests that drive the built programs from outside. They need
# Debian's own interpreter, which is the one that has gRPC.
function(nexttouch_pytest name path)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider ${path}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT NEXTTOUCH_BUILD_DIR=${PROJECT_BINARY_DIR})
endfunction()

add_subdirectory(client)
add_subdirectory(core)
add_subdirectory(package)
if(NEXTTOUCH_PROGRAMS)
  add_subdirectory(bridge)
  add_subdirectory(formats)
  add_subdirectory(python)
  add_subdirectory(release)
  add_subdirectory(server)
  if(NEXTTOUCH_PAGE)
    add_subdirectory(page)
  endif()
endif()
