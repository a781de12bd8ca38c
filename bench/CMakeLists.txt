find_package(benchmark REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(openblas REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(liblbfgs REQUIRED IMPORTED_TARGET liblbfgs)
pkg_check_modules(ipopt REQUIRED IMPORTED_TARGET ipopt)
find_library(fortran_lbfgsb lbfgsb REQUIRED)
find_library(glpk glpk REQUIRED)
find_library(cliquer cliquer REQUIRED)
find_path(lemon_headers lemon/network_simplex.h REQUIRED)
find_package(Ceres REQUIRED)

add_library(bench_support INTERFACE)
target_include_directories(bench_support INTERFACE . ../tests)
target_link_libraries(bench_support INTERFACE ravine_development benchmark::benchmark)

# Hidden symbols keep the linker from merging templates that were compiled with different flags.
add_library(bench_native SHARED kernel/native.cpp)
target_compile_options(bench_native PRIVATE -O3 -march=native)
target_link_libraries(bench_native PRIVATE bench_support PkgConfig::openblas)
set_target_properties(bench_native PROPERTIES CXX_VISIBILITY_PRESET hidden
                                              VISIBILITY_INLINES_HIDDEN ON)

add_executable(ravine_bench kernel/iteration.cpp solvers/thesis_r_algorithm.cpp solvers/thesis_dfpr.cpp
               solvers/nonsmooth.cpp solvers/smooth.cpp solvers/smooth_peers.cpp models/s_curve.cpp
               models/quantile.cpp models/transport.cpp models/network.cpp models/kplex.cpp
               models/kplex_peers.cpp parallel/speedup.cpp)
target_link_libraries(ravine_bench PRIVATE bench_support bench_native benchmark::benchmark_main
                      PkgConfig::liblbfgs ${fortran_lbfgsb} Ceres::ceres ravine::coin PkgConfig::ipopt
                      ${glpk} ${cliquer})

# A program of its own, so that mpirun can start it, and the other benchmarks stay on one thread.
find_package(OpenMP REQUIRED COMPONENTS CXX)
add_executable(parallel_work parallel/work.cpp)
target_link_libraries(parallel_work PRIVATE bench_support ravine::mpi OpenMP::OpenMP_CXX)
add_dependencies(ravine_bench parallel_work)
list(JOIN RAVINE_LOCAL_MPI " " settings)
set_source_files_properties(parallel/speedup.cpp PROPERTIES COMPILE_DEFINITIONS
  "MPI_RUN=\"${settings} ${MPIEXEC_EXECUTABLE}\";PARALLEL_WORK=\"${CMAKE_CURRENT_BINARY_DIR}/parallel_work\"")
