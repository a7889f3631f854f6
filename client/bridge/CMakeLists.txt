# Its own UseOpenIGTLink.cmake would change the flags of the whole build, and silence warnings.
find_package(OpenIGTLink CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)

nexttouch_library(bridge
  contents.cc
  framer.cc
  hub.cc
  inbox.cc
  intake.cc
  outgoing.cc
  relay.cc
  socket.cc)
target_include_directories(nexttouch_bridge SYSTEM PRIVATE ${OpenIGTLink_INCLUDE_DIRS})
target_link_libraries(nexttouch_bridge PUBLIC nexttouch::client nexttouch::formats
                      PRIVATE ${OpenIGTLink_LIBRARIES} fmt::fmt)
