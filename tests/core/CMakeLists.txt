find_package(Eigen3 3.4 REQUIRED NO_MODULE)

nexttouch_test(core
  SOURCES anatomy_test.cc changes_test.cc false_beats_test.cc feasibility_test.cc fitted_map_test.cc
          invariants_test.cc lab_test.cc lesions_test.cc moves_test.cc paces_test.cc
          posterior_test.cc procedure_test.cc rhythm_facts_test.cc wall_test.cc whole_map_test.cc
          wrong_shell_test.cc
  LIBRARIES nexttouch::simulation nexttouch_lanes Eigen3::Eigen)
nexttouch_test(inference
  SOURCES dense_model_test.cc numerics_test.cc sampler_test.cc wave_model_test.cc
  LIBRARIES nexttouch::simulation nexttouch_lanes Eigen3::Eigen)
nexttouch_benchmark(proposal SOURCES proposal_benchmark.cc LIBRARIES nexttouch::simulation)
nexttouch_benchmark(window SOURCES window_benchmark.cc LIBRARIES nexttouch::core)

if(NEXTTOUCH_PROGRAMS)
  nexttouch_pytest(paper_end_to_end .)
endif()
