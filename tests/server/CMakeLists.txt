nexttouch_test(sessions SOURCES sessions_test.cc LIBRARIES nexttouch::sessions)
nexttouch_pytest(server .)

nexttouch_benchmark(load SOURCES load/child_process.cc load/load_benchmark.cc load/search.cc
                    LIBRARIES nexttouch::rpc)
target_compile_definitions(load_benchmark PRIVATE
                           NEXTTOUCH_SERVER_FILE="$<TARGET_FILE:nexttouch-server>")
