nexttouch_test(sessions SOURCES sessions_test.cc LIBRARIES nexttouch::sessions)
nexttouch_pytest(server . MAY_SKIP server_full_disk)

nexttouch_benchmark(load SOURCES load/child_process.cc load/load_benchmark.cc load/samples.cc
                                 load/search.cc load/unfolding.cc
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
# Quick runs. scripts/fault-trials makes the long ones.
add_test(NAME failed-writes COMMAND fault_trials failures 13)
add_test(NAME power-cuts COMMAND fault_trials power-cuts 200)
# The trials must be able to fail: without flushes, they have to find an acknowledged request gone.
add_test(NAME unflushed-is-caught COMMAND fault_trials failures 97 --synchronous-off)
set_tests_properties(unflushed-is-caught PROPERTIES
                     PASS_REGULAR_EXPRESSION "acknowledged: only [0-9]+ are stored")
