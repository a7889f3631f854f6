# Each folder holds what users of one release have: their programs, and the records that they
# exported. Nothing in it may change to make a test pass. 0.1.0 is commit 04f0cac, and 0.2.0 is
# commit 6741854.
foreach(release 0.1.0 0.2.0)
  string(REPLACE . _ target release_${release})
  add_executable(${target} ${release}/program.cc)
  nexttouch_conventions(${target})
  target_compile_options(${target} PRIVATE -O0)
  target_link_libraries(${target} PRIVATE nexttouch::core nexttouch::client)
endforeach()

nexttouch_pytest(release .)
