find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# An entry that skips any test and fails none exits with this, and ctest shows it as skipped.
set(skip_code 77)
add_library(test_main OBJECT support/gtest_main.cc)
nexttouch_conventions(test_main)
target_compile_definitions(test_main PRIVATE NEXTTOUCH_SKIP_CODE=${skip_code})
target_link_libraries(test_main PUBLIC GTest::gmock GTest::gtest)

# nexttouch_test(NAME SOURCES ... LIBRARIES ...): one GoogleTest program, NAME_test.
function(nexttouch_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${arg_SOURCES})
  nexttouch_conventions(${name}_test)
  # Test code is quicker to compile unoptimised than it is to run.
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE ${arg_LIBRARIES} test_main)
  list(LENGTH arg_SOURCES files)
  if(files GREATER 3)
    nexttouch_precompile(${name}_test <gmock/gmock.h> <gtest/gtest.h>)
  endif()
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${skip_code})
endfunction()

# nexttouch_benchmark(NAME SOURCES ... LIBRARIES ...): NAME_benchmark, built but not run as a test.
function(nexttouch_benchmark name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_benchmark ${arg_SOURCES})
  nexttouch_conventions(${name}_benchmark)
  target_link_libraries(${name}_benchmark PRIVATE ${arg_LIBRARIES} benchmark::benchmark)
endfunction()

function(add_pytest_entry name)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m pytest -q -rfEs -p no:cacheprovider ${ARGN}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${skip_code} ENVIRONMENT
                       "NEXTTOUCH_BUILD_DIR=${PROJECT_BINARY_DIR};NEXTTOUCH_SKIP_CODE=${skip_code}")
endfunction()

# nexttouch_pytest(NAME PATH [MAY_SKIP OTHER_NAME]): tests that drive the built programs from
# outside. They need Debian's own interpreter, which is the one that has gRPC. With MAY_SKIP, those
# marked `skipif` are an entry of their own, so that the rest still show as passed.
function(nexttouch_pytest name path)
  cmake_parse_arguments(arg "" MAY_SKIP "" ${ARGN})
  if(arg_MAY_SKIP)
    add_pytest_entry(${name} ${path} -m "not skipif")
    add_pytest_entry(${arg_MAY_SKIP} ${path} -m skipif)
  else()
    add_pytest_entry(${name} ${path})
  endif()
endfunction()

# scripts/fuzz links a target with libFuzzer. Other builds only compile it.
option(NEXTTOUCH_FUZZ "Build the fuzzers (needs Clang)" OFF)
function(nexttouch_fuzzer name source library)
  if(NEXTTOUCH_FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  nexttouch_conventions(${name})
  target_link_libraries(${name} PRIVATE ${library})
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
