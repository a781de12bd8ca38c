find_package(benchmark REQUIRED)
include(Peers.cmake)

add_library(bench_support INTERFACE)
target_include_directories(bench_support INTERFACE . ../tests)
target_link_libraries(bench_support INTERFACE ravine_development benchmark::benchmark)

# A program for each source, so that a filter builds only what it runs: models/kplex.cpp becomes
# bench_models_kplex.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS catalogue.txt)
file(STRINGS catalogue.txt rows REGEX "^[^#]")
foreach(row IN LISTS rows)
  string(REGEX MATCHALL "[^ ]+" row "${row}")
  list(POP_FRONT row prefix source)
  string(REGEX REPLACE "\\.cpp$" "" stem ${source})
  string(REPLACE "/" "_" program bench_${stem})
  if(NOT TARGET ${program})
    file(GLOB peer_source ${stem}_peers.cpp)
    add_executable(${program} ${source} ${peer_source})
    target_link_libraries(${program} PRIVATE bench_support benchmark::benchmark_main)
  endif()
  list(FILTER row INCLUDE REGEX "-dev$") # the others are programs, which are looked for when run
  list(TRANSFORM row PREPEND peer_)
  target_link_libraries(${program} PRIVATE ${row})
endforeach()

# Hidden symbols keep the linker from merging templates that were compiled with different flags.
add_library(bench_native SHARED kernel/native.cpp)
target_compile_options(bench_native PRIVATE -O3 -march=native)
target_link_libraries(bench_native PRIVATE bench_support peer_libopenblas-dev)
set_target_properties(bench_native PROPERTIES CXX_VISIBILITY_PRESET hidden
                                              VISIBILITY_INLINES_HIDDEN ON)
target_link_libraries(bench_kernel_iteration PRIVATE bench_native)

# A program of its own, so that mpirun can start it.
add_executable(parallel_work parallel/work.cpp)
target_link_libraries(parallel_work PRIVATE bench_support peer_libopenmpi-dev peer_openmp)
add_dependencies(bench_parallel_speedup parallel_work)
target_link_libraries(bench_parallel_speedup PRIVATE peer_openmp)
list(JOIN RAVINE_LOCAL_MPI " " settings)
target_compile_definitions(bench_parallel_speedup PRIVATE "MPI_RUN=\"${settings} ${MPIEXEC_EXECUTABLE}\""
                           "PARALLEL_WORK=\"$<TARGET_FILE:parallel_work>\"")
