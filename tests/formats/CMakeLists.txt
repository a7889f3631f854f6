nexttouch_test(formats SOURCES live_table_test.cc LIBRARIES nexttouch::formats)
nexttouch_pytest(formats_end_to_end . MAY_SKIP formats_public_data)

add_subdirectory(${PROJECT_SOURCE_DIR}/examples examples)
nexttouch_conventions(adapter)

# scripts/fuzz links the targets with libFuzzer. Other builds only compile them.
option(NEXTTOUCH_FUZZ "Build the fuzzer (needs Clang)" OFF)
if(NEXTTOUCH_FUZZ)
  add_executable(formats_fuzzer fuzz_targets.cc)
  target_link_options(formats_fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(formats_fuzzer OBJECT fuzz_targets.cc)
endif()
nexttouch_conventions(formats_fuzzer)
target_link_libraries(formats_fuzzer PRIVATE nexttouch::formats)
