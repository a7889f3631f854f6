nexttouch_library(simulation
  src/activation_map.cc
  src/chambers.cc
  src/eikonal.cc
  src/focus.cc
  src/operator.cc
  src/search.cc)
target_link_libraries(nexttouch_simulation PUBLIC nexttouch::core)
