nexttouch_test(formats SOURCES live_table_test.cc LIBRARIES nexttouch::formats)
nexttouch_pytest(formats_end_to_end . MAY_SKIP formats_public_data)

add_subdirectory(${PROJECT_SOURCE_DIR}/examples examples)
nexttouch_conventions(adapter)

nexttouch_fuzzer(formats_fuzzer ${PROJECT_SOURCE_DIR}/client/formats/fuzz/targets.cc
                 nexttouch::formats)
