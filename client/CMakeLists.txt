find_path(NEXTTOUCH_UTFCPP_DIR utf8cpp/utf8/core.h REQUIRED)
include_directories(SYSTEM ${NEXTTOUCH_UTFCPP_DIR})

nexttouch_library(client
  src/catheter_tracker.cc
  src/certificates.cc
  src/channel.cc
  src/client.cc
  src/sent_history.cc
  src/session.cc
  src/text_check.cc
  src/transport.cc)
target_link_libraries(nexttouch_client PUBLIC nexttouch::wire PRIVATE nexttouch::rpc)
nexttouch_precompile(nexttouch_client <grpcpp/grpcpp.h> <nexttouch/v1/guidance.grpc.pb.h>)

if(NEXTTOUCH_PROGRAMS OR NEXTTOUCH_TESTS)
  add_subdirectory(simulation)
endif()
if(NEXTTOUCH_PROGRAMS)
  add_subdirectory(formats)
  add_subdirectory(feed)
  add_subdirectory(bridge)
  add_subdirectory(cli)
endif()
