find_package(CLI11 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# What the commands share.
nexttouch_library(cli
  command_line.cc
  connection.cc
  input.cc
  interrupt.cc
  output.cc
  private_server.cc
  session_flags.cc)
target_link_libraries(nexttouch_cli PRIVATE CLI11::CLI11
                      PUBLIC nexttouch::client nexttouch::formats fmt::fmt)
# Parsing flags takes no time, and optimising CLI11 takes a lot.
set_source_files_properties(command_line.cc PROPERTIES COMPILE_OPTIONS -O0)

file(GLOB commands CONFIGURE_DEPENDS commands/*.cc)
add_executable(nexttouch
  main.cc
  record.cc
  ${commands}
  experiment/distance_plot.cc
  experiment/experiment.cc
  experiment/json_report.cc
  experiment/map_view.cc
  experiment/path_picture.cc
  experiment/statistics.cc
  experiment/svg.cc
  experiment/touch_table.cc)
nexttouch_conventions(nexttouch)
target_link_libraries(nexttouch PRIVATE nexttouch::cli nexttouch::simulation
                      nlohmann_json::nlohmann_json)
