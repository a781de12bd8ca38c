# An example is also a test: its output must match EXPECT.
function(ravine_example name)
  cmake_parse_arguments(PARSE_ARGV 1 arg HEADER_ONLY "EXPECT" "ARGUMENTS;LAUNCHER;LINK")
  add_executable(${name} ${name}.cpp)
  if(RAVINE_BUILD_TESTS AND NOT arg_HEADER_ONLY)
    target_link_libraries(${name} PRIVATE ravine::compiled) # ahead of the libraries that it calls
  endif()
  target_link_libraries(${name} PRIVATE ravine_development ${arg_LINK})
  if(RAVINE_BUILD_TESTS)
    target_compile_options(${name} PRIVATE -O0) # each runs once, so compiling is what takes the time
    add_test(NAME example/${name} COMMAND ${arg_LAUNCHER} $<TARGET_FILE:${name}> ${arg_ARGUMENTS})
    set_tests_properties(example/${name} PROPERTIES PASS_REGULAR_EXPRESSION "${arg_EXPECT}"
                                                    ENVIRONMENT "${RAVINE_LOCAL_MPI}")
  endif()
endfunction()

# The README's programs are taken from its text. In CMake's lists a semicolon would split them.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../README.md)
file(READ ../README.md readme)
string(REPLACE ";" "@semicolon@" readme "${readme}")
string(REGEX MATCHALL "```cpp\n[^`]*" programs "${readme}")
set(semicolon ";")
set(names readme_solver readme_model)
set(outputs "x = +(1|0\\.99999[0-9]*) +(1|0\\.99999[0-9]*)\n" "converged, objective 60,")
foreach(program name output IN ZIP_LISTS programs names outputs)
  string(REPLACE "```cpp\n" "" program "${program}")
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${program}" @ONLY)
  ravine_example(${name} HEADER_ONLY EXPECT "${output}")
endforeach()

ravine_example(ravines EXPECT "SQUAD\\(1.1, 200\\) +0.5 .*The plot is in")
ravine_example(stack_loss EXPECT "sum of absolute residuals: 42\\.08115942")
ravine_example(s_curve EXPECT "a = 7\\.927848.*s_curve.svg"
               ARGUMENTS --start 0,2.46,0 --end 1,2.75,0 --inner 0.7,12 --method lbfgsb)
ravine_example(quantile EXPECT "tau = 0\\.5: converged, loss 8779\\.966324.*quantile.svg"
               ARGUMENTS --file "${CMAKE_CURRENT_SOURCE_DIR}/data/engel.csv" --response foodexp
                         --predictors income)
ravine_example(transport EXPECT "converged: cost 4170,.*transport.svg"
               ARGUMENTS --suppliers "${CMAKE_CURRENT_SOURCE_DIR}/data/suppliers.csv"
                         --consumers "${CMAKE_CURRENT_SOURCE_DIR}/data/consumers.csv" --depots 2)
set(net6 "${CMAKE_CURRENT_SOURCE_DIR}/data/net6")
ravine_example(network EXPECT "converged, objective (910|909\\.9999).*network.svg"
               ARGUMENTS --arcs "${net6}/network.txt" --demands "${net6}/demands.txt"
                         --failures "${net6}/failures-b.txt"
               LINK $<TARGET_NAME_IF_EXISTS:ravine::coin> $<TARGET_NAME_IF_EXISTS:ravine::xml>)
ravine_example(kplex EXPECT "converged: size 6, bound 6. 1 in all.*kplex.svg"
               ARGUMENTS --file "${CMAKE_CURRENT_SOURCE_DIR}/data/club.csv" --k 2
               LINK $<TARGET_NAME_IF_EXISTS:ravine::xml>)
if(TARGET ravine::mpi)
  ravine_example(parallel EXPECT "median line: y = 2 \\+ 3 x, converged" LINK ravine::mpi
                 LAUNCHER "${MPIEXEC_EXECUTABLE}" ${MPIEXEC_NUMPROC_FLAG} 2)
endif()
