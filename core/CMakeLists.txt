find_package(Eigen3 3.4 REQUIRED NO_MODULE)

nexttouch_library(core
  src/history.cc
  src/paper/feasibility.cc
  src/paper/guard.cc
  src/paper/paper_strategy.cc
  src/posterior/advice/information_gain.cc
  src/posterior/advice/next_touch.cc
  src/posterior/carry_over.cc
  src/posterior/inference/belief.cc
  src/posterior/inference/changes.cc
  src/posterior/inference/focus_fit.cc
  src/posterior/inference/importance_density.cc
  src/posterior/inference/lesions.cc
  src/posterior/inference/origin.cc
  src/posterior/inference/other_focus.cc
  src/posterior/inference/pace_fit.cc
  src/posterior/inference/probes.cc
  src/posterior/inference/radius.cc
  src/posterior/inference/sampler.cc
  src/posterior/inference/trust.cc
  src/posterior/map/map_fit.cc
  src/posterior/map/patch.cc
  src/posterior/model/block.cc
  src/posterior/model/hypothesis.cc
  src/posterior/model/pace_model.cc
  src/posterior/model/wave_model.cc
  src/posterior/numerics/sites.cc
  src/posterior/numerics/weighted_points.cc
  src/posterior/posterior_strategy.cc
  src/posterior/touches/attempts.cc
  src/posterior/touches/beats.cc
  src/posterior/touches/cycle.cc
  src/posterior/touches/paces.cc
  src/posterior/touches/readings.cc
  src/posterior/touches/references.cc
  src/posterior/touches/sample.cc
  src/posterior/touches/vote.cc
  src/posterior/verdict/checks.cc
  src/posterior/verdict/circuit.cc
  src/posterior/verdict/early_sites.cc
  src/posterior/verdict/finding.cc
  src/posterior/verdict/pace_verdict.cc
  src/posterior/verdict/surround.cc
  src/posterior/verdict/verdict.cc
  src/posterior/verdict/warnings.cc
  src/posterior/wall/facets.cc
  src/posterior/wall/implicit_surface.cc
  src/posterior/wall/mesh_repair.cc
  src/posterior/wall/registration.cc
  src/posterior/wall/ring.cc
  src/posterior/wall/shell.cc
  src/posterior/wall/shell_fit.cc
  src/posterior/wall/shell_graph.cc
  src/posterior/wall/surface_move.cc
  src/posterior/wall/wall.cc
  src/procedure.cc
  src/validation.cc
  src/warnings.cc
  src/zones.cc)
# Header-only and private, so users of the installed library do not need it.
target_link_libraries(nexttouch_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# See src/posterior/numerics/lanes.h. None of these changes a result, and the first keeps the width of a
# processor's registers from doing so. No vector crosses the library's edge, so their ABI is moot.
add_library(nexttouch_lanes INTERFACE)
target_compile_options(nexttouch_lanes INTERFACE -ffp-contract=off -fno-math-errno
                       -fno-trapping-math -fopenmp-simd -funroll-loops -Wno-psabi)
target_link_libraries(nexttouch_core PRIVATE $<BUILD_INTERFACE:nexttouch_lanes>)
nexttouch_precompile(nexttouch_core <bitset> <numbers> <numeric>)
