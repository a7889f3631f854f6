find_package(OpenIGTLink CONFIG REQUIRED)

add_executable(igtl_peer peer.cc)
nexttouch_conventions(igtl_peer)
target_compile_options(igtl_peer PRIVATE -O0)
target_include_directories(igtl_peer SYSTEM PRIVATE ${OpenIGTLink_INCLUDE_DIRS})
target_link_libraries(igtl_peer PRIVATE ${OpenIGTLink_LIBRARIES})

nexttouch_pytest(bridge . MAY_SKIP bridge_library_examples)

nexttouch_fuzzer(bridge_fuzzer fuzz_target.cc nexttouch::bridge_reader)
