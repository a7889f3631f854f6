find_package(absl CONFIG REQUIRED)
# Its own UseOpenIGTLink.cmake would change the flags of the whole build, and silence warnings.
find_package(OpenIGTLink CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)

# From a peer's bytes to what they ask for. It links no gRPC, so that it can be fuzzed.
nexttouch_library(bridge_reader catheter.cc contents.cc framer.cc intake.cc)
target_link_libraries(nexttouch_bridge_reader PUBLIC nexttouch::formats PRIVATE absl::strings)

nexttouch_library(bridge hub.cc inbox.cc outgoing.cc relay.cc socket.cc)
target_link_libraries(nexttouch_bridge PUBLIC nexttouch::bridge_reader nexttouch::feed)

foreach(target nexttouch_bridge_reader nexttouch_bridge)
  target_include_directories(${target} SYSTEM PRIVATE ${OpenIGTLink_INCLUDE_DIRS})
  target_link_libraries(${target} PRIVATE ${OpenIGTLink_LIBRARIES} fmt::fmt)
  nexttouch_optimise_lightly(${target})
endforeach()
