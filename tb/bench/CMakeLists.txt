add_executable(bench_edges edges.c)
target_link_libraries(bench_edges PRIVATE afesim_static)
