find_package(CLI11 CONFIG REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

# Every lock and queue is in here, away from gRPC, whose prebuilt library defeats TSan.
nexttouch_library(sessions
  sessions/catheter_track.cc
  sessions/change_feed.cc
  sessions/limits.cc
  sessions/map_fitter.cc
  sessions/registry.cc
  sessions/restore.cc
  sessions/session.cc
  sessions/watch.cc
  store/anatomies.cc
  store/backup.cc
  store/data_directory.cc
  store/database.cc
  store/files.cc
  store/group_writer.cc
  store/inspection.cc
  store/log_survey.cc
  store/records.cc
  store/reserve.cc
  store/schema.cc
  store/sqlite.cc
  store/store.cc
  store/store_reading.cc)
target_link_libraries(nexttouch_sessions PUBLIC nexttouch::wire Threads::Threads
                      PRIVATE OpenSSL::Crypto SQLite::SQLite3 ZLIB::ZLIB)
nexttouch_precompile(nexttouch_sessions <condition_variable> <filesystem> <thread>
                     <nexttouch/v1/guidance.pb.h>)

# What every port shares.
nexttouch_library(edge
  edge/access.cc
  edge/credentials.cc
  edge/http_server.cc
  edge/log.cc)
target_link_libraries(nexttouch_edge PUBLIC nexttouch::wire PRIVATE
  nexttouch::rpc nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::httplib spdlog::spdlog)

if(NEXTTOUCH_PAGE)
  add_subdirectory(page)
endif()

add_executable(nexttouch-server
  app/main.cc
  app/operator_page.cc
  app/settings.cc
  app/signals.cc
  edge/gate.cc
  edge/grpc_server.cc
  edge/guidance_service.cc
  edge/metrics.cc
  edge/metrics_server.cc)
nexttouch_conventions(nexttouch-server)
target_link_libraries(nexttouch-server PRIVATE
  nexttouch::edge nexttouch::sessions nexttouch::rpc gRPC::grpc++_reflection CLI11::CLI11
  prometheus-cpp::core)
if(TARGET nexttouch::page)
  target_link_libraries(nexttouch-server PRIVATE nexttouch::page)
  target_compile_definitions(nexttouch-server PRIVATE NEXTTOUCH_HAS_PAGE)
endif()
nexttouch_precompile(nexttouch-server <grpcpp/grpcpp.h> <nexttouch/v1/guidance.grpc.pb.h>)
nexttouch_leave_unoptimised(app/settings.cc)
