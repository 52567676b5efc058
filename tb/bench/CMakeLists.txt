add_executable(bench_edges edges.c)
target_link_libraries(bench_edges PRIVATE afesim_static)
# It fails on any finding, which would also spoil its figure.
add_test(NAME bench_edges COMMAND bench_edges 100000)
