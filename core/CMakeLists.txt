find_package(Eigen3 3.4 REQUIRED NO_MODULE)

nexttouch_library(core
  src/history.cc
  src/paper/feasibility.cc
  src/paper/guard.cc
  src/paper/paper_strategy.cc
  src/posterior/belief.cc
  src/posterior/block.cc
  src/posterior/chamber.cc
  src/posterior/cycle.cc
  src/posterior/dissent.cc
  src/posterior/doubts.cc
  src/posterior/early_sites.cc
  src/posterior/ecg_lead.cc
  src/posterior/facets.cc
  src/posterior/hypothesis.cc
  src/posterior/inferred_wall.cc
  src/posterior/jury.cc
  src/posterior/map_fit.cc
  src/posterior/mesh_repair.cc
  src/posterior/misses.cc
  src/posterior/next_touch.cc
  src/posterior/origin.cc
  src/posterior/other_focus.cc
  src/posterior/patch.cc
  src/posterior/posterior_strategy.cc
  src/posterior/probes.cc
  src/posterior/readings.cc
  src/posterior/rehearsal.cc
  src/posterior/rim.cc
  src/posterior/ring.cc
  src/posterior/sample.cc
  src/posterior/sampler.cc
  src/posterior/scatter.cc
  src/posterior/seam.cc
  src/posterior/search.cc
  src/posterior/verdict.cc
  src/posterior/wall.cc
  src/posterior/wall_graph.cc
  src/posterior/wave_model.cc
  src/posterior/witnesses.cc
  src/procedure.cc
  src/validation.cc
  src/warnings.cc
  src/zones.cc)
# Header-only and private, so users of the installed library do not need it.
target_link_libraries(nexttouch_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# See src/posterior/lanes.h. None of these changes a result, and the first keeps the width of a
# processor's registers from doing so. No vector crosses the library's edge, so their ABI is moot.
add_library(nexttouch_lanes INTERFACE)
target_compile_options(nexttouch_lanes INTERFACE -ffp-contract=off -fno-math-errno
                       -fno-trapping-math -fopenmp-simd -funroll-loops -Wno-psabi)
target_link_libraries(nexttouch_core PRIVATE $<BUILD_INTERFACE:nexttouch_lanes>)
