# Each folder holds what users of one release have. Nothing in it may change to make a test pass.
add_executable(release_0_1_0 0.1.0/program.cc)
nexttouch_conventions(release_0_1_0)
target_compile_options(release_0_1_0 PRIVATE -O0)
target_link_libraries(release_0_1_0 PRIVATE nexttouch::core nexttouch::client)

nexttouch_pytest(release .)
