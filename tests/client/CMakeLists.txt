nexttouch_test(simulation
  SOURCES chambers_test.cc changes_test.cc eikonal_test.cc hearts_test.cc pacing_test.cc
          search_test.cc shells_test.cc
  LIBRARIES nexttouch::simulation)

if(NOT NEXTTOUCH_PROGRAMS)
  return()
endif()

nexttouch_test(client
  SOURCES client_test.cc faults_test.cc
  LIBRARIES nexttouch::cli nexttouch::rpc)
# faults_test.cc steps the wall clock.
target_link_options(client_test PRIVATE LINKER:--wrap=_ZNSt6chrono3_V212system_clock3nowEv)
nexttouch_benchmark(round_trip
  SOURCES round_trip_benchmark.cc
  LIBRARIES nexttouch::cli nexttouch::rpc nexttouch::simulation)
foreach(target client_test round_trip_benchmark)
  target_compile_definitions(${target} PRIVATE SERVER_PROGRAM="$<TARGET_FILE:nexttouch-server>")
  add_dependencies(${target} nexttouch-server)
endforeach()

nexttouch_pytest(cli . MAY_SKIP cli_page_and_public_data)
