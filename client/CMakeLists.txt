nexttouch_library(client
  src/client.cc
  src/session.cc
  src/transport.cc)
target_link_libraries(nexttouch_client PUBLIC nexttouch::wire PRIVATE nexttouch::rpc)

if(NEXTTOUCH_PROGRAMS)
  nexttouch_add_present(formats)
  add_subdirectory(cli)
endif()
