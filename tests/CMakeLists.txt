find_package(Catch2 REQUIRED)
include(Catch)

add_library(test_support OBJECT support/main.cpp support/heap.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC ravine_development ravine::compiled Catch2::Catch2)
target_compile_options(test_support PRIVATE -O0) # Catch2's runner is slow to optimise, to no gain
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(test_support PUBLIC Catch2::Catch2WithMain)
endif()

# A folder's files are compiled as one, so that Eigen and each solver are compiled once for it.
function(ravine_tests folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg HEAVY "" LINK)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  string(REPLACE "/" "_" target test_${folder})
  add_executable(${target} ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(${target} PRIVATE test_support ${arg_LINK})
  catch_discover_tests(${target} TEST_PREFIX "${folder}/" TEST_SPEC "~[heavy]~[ranks]"
                       PROPERTIES LABELS unit SKIP_REGULAR_EXPRESSION "test skipped")
  # These repeat the same paths many times over, and are left out under the sanitizers.
  if(arg_HEAVY)
    catch_discover_tests(${target} TEST_PREFIX "${folder}/" TEST_SPEC "[heavy]"
                         PROPERTIES LABELS heavy SKIP_REGULAR_EXPRESSION "test skipped")
  endif()
endfunction()

ravine_tests(kernel HEAVY)
ravine_tests(problems)
ravine_tests(autodiff)
target_compile_options(test_autodiff PRIVATE -O0) # many expressions to compile, and little to run
ravine_tests(solvers HEAVY)
ravine_tests(certificates HEAVY)
ravine_tests(fits HEAVY)
ravine_tests(constraints HEAVY)
ravine_tests(types)
target_compile_options(test_types PRIVATE -O0) # many solvers to compile, and little to run
ravine_tests(models HEAVY)
ravine_tests(io HEAVY LINK $<TARGET_NAME_IF_EXISTS:ravine::xml>)
find_library(RAVINE_GLPK glpk)
if(TARGET ravine::coin AND RAVINE_GLPK)
  find_package(Threads REQUIRED)
  ravine_tests(lp HEAVY LINK ravine::coin "${RAVINE_GLPK}" Threads::Threads)
else()
  add_test(NAME lp/all COMMAND "${CMAKE_COMMAND}" -E echo "test skipped: needs Cbc and GLPK")
  set_tests_properties(lp/all PROPERTIES SKIP_REGULAR_EXPRESSION "test skipped")
endif()
ravine_tests(transport HEAVY LINK $<TARGET_NAME_IF_EXISTS:ravine::coin>)
ravine_tests(network HEAVY LINK $<TARGET_NAME_IF_EXISTS:ravine::coin>)
ravine_tests(lagrangian HEAVY LINK $<TARGET_NAME_IF_EXISTS:ravine::coin>)
ravine_tests(kplex HEAVY LINK $<TARGET_NAME_IF_EXISTS:ravine::coin>)

find_package(OpenMP QUIET COMPONENTS CXX)
find_package(MPI QUIET COMPONENTS CXX)
ravine_tests(parallel LINK $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX> $<TARGET_NAME_IF_EXISTS:ravine::mpi>)
target_compile_options(test_parallel PRIVATE -O0) # much to compile, and little to run
if(TARGET ravine::mpi)
  target_compile_definitions(test_parallel PRIVATE TEST_WITH_MPI)
  foreach(count 1 2 4)
    add_test(NAME parallel/ranks/${count}
             COMMAND "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} ${count} $<TARGET_FILE:test_parallel> "[ranks]")
    set_tests_properties(parallel/ranks/${count} PROPERTIES ENVIRONMENT "${RAVINE_LOCAL_MPI}")
  endforeach()
else()
  add_test(NAME parallel/ranks/without_mpi COMMAND test_parallel "[ranks]")
  set_tests_properties(parallel/ranks/without_mpi PROPERTIES LABELS unit)
endif()

# ThreadSanitizer cannot be combined with the other sanitizers.
if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES "sanitize")
  add_executable(two_solvers races/two_solvers.cpp)
  target_include_directories(two_solvers PRIVATE .)
  target_link_libraries(two_solvers PRIVATE ravine_development)
  target_compile_options(two_solvers PRIVATE -O0 -fsanitize=thread)
  target_link_options(two_solvers PRIVATE -fsanitize=thread)
  add_test(NAME races/two_solvers COMMAND two_solvers)
endif()

# A file that includes every header, linked twice: that fails if anything is then defined twice.
set(include_root "${PROJECT_SOURCE_DIR}/include")
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE "${include_root}" "${include_root}/*.hpp")
if(NOT TARGET ravine::coin)
  list(FILTER headers EXCLUDE REGEX "/coin/|/coin\\.hpp$")
endif()
if(NOT TARGET ravine::xml)
  list(FILTER headers EXCLUDE REGEX "/(xml|graphml)\\.hpp$")
endif()
if(NOT TARGET ravine::mpi)
  list(REMOVE_ITEM headers ravine/parallel/mpi.hpp)
endif()
list(TRANSFORM headers REPLACE ".+" "#include <\\0>\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT every_header.cpp CONTENT "${includes}")
file(CONFIGURE OUTPUT empty_main.cpp CONTENT "int main() {}\n")
set(optional $<TARGET_NAME_IF_EXISTS:ravine::coin> $<TARGET_NAME_IF_EXISTS:ravine::mpi>
    $<TARGET_NAME_IF_EXISTS:ravine::xml>)
add_library(every_header OBJECT EXCLUDE_FROM_ALL every_header.cpp)
target_link_libraries(every_header PRIVATE ravine_development ${optional})
target_compile_options(every_header PRIVATE -O0)
add_custom_command(OUTPUT second.o DEPENDS every_header $<TARGET_OBJECTS:every_header>
                   COMMAND "${CMAKE_COMMAND}" -E copy $<TARGET_OBJECTS:every_header> second.o)
add_executable(defined_once EXCLUDE_FROM_ALL empty_main.cpp $<TARGET_OBJECTS:every_header> second.o)
target_link_libraries(defined_once PRIVATE ${optional})
add_test(NAME compile/defined_once
         COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}" --target defined_once)

# Other Eigen flags than the library's must fail to link, and not corrupt the heap.
add_executable(other_alignment EXCLUDE_FROM_ALL package/consumer.cpp)
target_link_libraries(other_alignment PRIVATE ravine_development ravine::compiled)
target_compile_definitions(other_alignment PRIVATE EIGEN_MAX_ALIGN_BYTES=128)
target_compile_options(other_alignment PRIVATE -O0)
add_test(NAME compile/other_alignment
         COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}" --target other_alignment)
set_tests_properties(compile/other_alignment PROPERTIES
                     PASS_REGULAR_EXPRESSION "[Uu]ndefined.*NeedsTheSameEigenFlagsAsRavineCompiled")

# With the macro defined, the source must give one error, in these words.
function(ravine_mistake name source macro words)
  add_library(${name} OBJECT EXCLUDE_FROM_ALL compile/${source}.cpp)
  target_link_libraries(${name} PRIVATE ravine_development)
  target_compile_definitions(${name} PRIVATE ${macro})
  add_test(NAME compile/${name} COMMAND "${CMAKE_COMMAND}" --build "${PROJECT_BINARY_DIR}" --target ${name})
  set_tests_properties(compile/${name} PROPERTIES PASS_REGULAR_EXPRESSION "error[^\n]*ravine: ${words}"
                       FAIL_REGULAR_EXPRESSION "error:.*error:" RESOURCE_LOCK build_tree)
endfunction()

ravine_mistake(wrong_oracle wrong_oracle MISTAKE
               "the function must look like[^\n]*differentiate[^\n]*FiniteDifferences")
ravine_mistake(wrong_start wrong_start IN_FUNCTION "the start must be an Eigen vector")
ravine_mistake(wrong_start_of_solver wrong_start IN_SOLVER "the start must be an Eigen vector")
ravine_mistake(refused_algorithm ../autodiff/compile/refused MISTAKE "this algorithm of Eigen")

set_tests_properties(compile/defined_once compile/other_alignment PROPERTIES RESOURCE_LOCK build_tree)

foreach(route find_package add_subdirectory FetchContent pkg-config compiled)
  add_test(NAME package/${route}
           COMMAND "${CMAKE_COMMAND}" -DROUTE=${route} "-DSOURCE=${PROJECT_SOURCE_DIR}"
                   "-DCXX=${CMAKE_CXX_COMPILER}" -P "${CMAKE_CURRENT_SOURCE_DIR}/package/check.cmake")
endforeach()

add_subdirectory(toolchains)
