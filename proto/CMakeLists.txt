find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(stem ${generated}/nexttouch/v1/guidance)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${stem}.pb.cc ${stem}.pb.h ${stem}.grpc.pb.cc ${stem}.grpc.pb.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${generated}
          --grpc_out ${generated} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          ${CMAKE_CURRENT_SOURCE_DIR}/nexttouch/v1/guidance.proto
  DEPENDS nexttouch/v1/guidance.proto)

# Messages stand apart from the service, so that code can use them without linking gRPC.
nexttouch_library(wire address.cc convert.cc convert_proposal.cc ${stem}.pb.cc)
target_include_directories(nexttouch_wire SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(nexttouch_wire PUBLIC nexttouch::core protobuf::libprotobuf)

nexttouch_library(rpc certificate.cc tls.cc ${stem}.grpc.pb.cc)
target_link_libraries(nexttouch_rpc PUBLIC nexttouch::wire gRPC::grpc++ PRIVATE OpenSSL::Crypto)

set_source_files_properties(${stem}.pb.cc ${stem}.grpc.pb.cc PROPERTIES COMPILE_OPTIONS -w)
