nexttouch_test(sessions SOURCES sessions_test.cc LIBRARIES nexttouch::sessions)
nexttouch_pytest(server .)

nexttouch_benchmark(load SOURCES load/child_process.cc load/load_benchmark.cc load/search.cc
                    LIBRARIES nexttouch::rpc)
target_compile_definitions(load_benchmark PRIVATE
                           NEXTTOUCH_SERVER_FILE="$<TARGET_FILE:nexttouch-server>")

find_package(SQLite3 REQUIRED)
add_executable(fault_trials faults/fault_trials.cc faults/faulty_disk.cc faults/plan.cc
                            faults/platter.cc faults/trial.cc)
nexttouch_conventions(fault_trials)
target_link_libraries(fault_trials PRIVATE nexttouch::sessions SQLite::SQLite3)
target_compile_definitions(fault_trials PRIVATE
  NEXTTOUCH_SCHEMA_1_FILE="${CMAKE_CURRENT_SOURCE_DIR}/fixtures/schema-1/sessions.db")
