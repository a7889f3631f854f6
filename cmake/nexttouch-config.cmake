# find_package(nexttouch) gives the targets nexttouch::core and nexttouch::client.

include(CMakeFindDependencyMacro)
find_dependency(OpenSSL)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)

include(${CMAKE_CURRENT_LIST_DIR}/nexttouch-targets.cmake)
