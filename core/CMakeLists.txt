find_package(Eigen3 3.4 REQUIRED NO_MODULE)

nexttouch_library(core
  src/history.cc
  src/paper/feasibility.cc
  src/paper/guard.cc
  src/paper/paper_strategy.cc
  src/procedure.cc
  src/validation.cc)
# Header-only and private, so users of the installed library do not need it.
target_link_libraries(nexttouch_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
