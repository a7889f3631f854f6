nexttouch_library(client
  src/client.cc
  src/session.cc
  src/transport.cc)
target_link_libraries(nexttouch_client PUBLIC nexttouch::wire PRIVATE nexttouch::rpc)

if(NEXTTOUCH_PROGRAMS OR NEXTTOUCH_TESTS)
  add_subdirectory(simulation)
endif()
if(NEXTTOUCH_PROGRAMS)
  add_subdirectory(formats)
  add_subdirectory(cli)
endif()
