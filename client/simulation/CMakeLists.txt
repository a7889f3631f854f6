nexttouch_library(simulation
  src/activation_map.cc
  src/chambers.cc
  src/changes.cc
  src/ecg.cc
  src/eikonal.cc
  src/focus.cc
  src/hearts.cc
  src/neighbour.cc
  src/operator.cc
  src/reentry.cc
  src/score.cc
  src/search.cc
  src/shell.cc
  src/skin.cc
  src/sphere.cc
  src/tissue.cc
  src/wall.cc)
target_link_libraries(nexttouch_simulation PUBLIC nexttouch::core)
nexttouch_precompile(nexttouch_simulation <random>)
