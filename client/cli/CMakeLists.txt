find_package(absl CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PNG REQUIRED)

# What the commands share.
nexttouch_library(cli
  command_line.cc
  connection.cc
  directions.cc
  file_name.cc
  input.cc
  interrupt.cc
  output.cc
  private_server.cc
  progress.cc
  session_flags.cc
  session_id.cc
  words.cc)
target_link_libraries(nexttouch_cli PRIVATE absl::strings CLI11::CLI11
                      PUBLIC nexttouch::client nexttouch::formats fmt::fmt)
nexttouch_leave_unoptimised(command_line.cc)

file(GLOB parts CONFIGURE_DEPENDS commands/*.cc experiment/*.cc export/*.cc picture/*.cc)
add_executable(nexttouch main.cc ${parts})
nexttouch_conventions(nexttouch)
target_link_libraries(nexttouch PRIVATE nexttouch::bridge nexttouch::cli nexttouch::simulation
                      absl::strings absl::time nlohmann_json::nlohmann_json PNG::PNG)
if(NEXTTOUCH_PAGE)
  nexttouch_embed_offline_page(nexttouch)
endif()

foreach(target nexttouch_cli nexttouch)
  nexttouch_precompile(${target} <chrono> <filesystem> <fmt/format.h> <nexttouch/v1/guidance.pb.h>)
  nexttouch_optimise_lightly(${target})
endforeach()
# Thinning a surface of 500,000 vertices is real work.
set_source_files_properties(commands/thinning.cc PROPERTIES COMPILE_OPTIONS -O2
                            SKIP_PRECOMPILE_HEADERS ON)
