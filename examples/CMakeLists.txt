# An example is also a test: its output must match EXPECT.
function(ravine_example name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "HEADER_ONLY;BUILD_ONLY" "EXPECT" "ARGUMENTS;LAUNCHER;LINK")
  add_executable(${name} ${name}.cpp)
  if(RAVINE_BUILD_TESTS AND NOT arg_HEADER_ONLY)
    target_link_libraries(${name} PRIVATE ravine::compiled) # ahead of the libraries that it calls
  endif()
  target_link_libraries(${name} PRIVATE ravine_development ${arg_LINK})
  if(RAVINE_BUILD_TESTS)
    target_compile_options(${name} PRIVATE -O0) # each runs once, so compiling is what takes the time
  endif()
  if(RAVINE_BUILD_TESTS AND NOT arg_BUILD_ONLY)
    add_test(NAME example/${name} COMMAND ${arg_LAUNCHER} $<TARGET_FILE:${name}> ${arg_ARGUMENTS})
    set_tests_properties(example/${name} PROPERTIES ENVIRONMENT "${RAVINE_LOCAL_MPI}")
    if(arg_EXPECT)
      set_tests_properties(example/${name} PROPERTIES PASS_REGULAR_EXPRESSION "${arg_EXPECT}")
    endif()
  endif()
endfunction()

# Each whole program in the README and the docs is taken from the text. If its output follows it, it
# must print exactly that. In CMake's lists, semicolons and brackets would split or join them.
set(semicolon ";")
set(open "[")
set(close "]")
set(readme_names readme_solver readme_model)
set(readme_outputs "x = +(1|0\\.99999[0-9]*) +(1|0\\.99999[0-9]*)\n" "converged, objective 60,")
file(GLOB pages CONFIGURE_DEPENDS ../README.md ../docs/*.md)
foreach(page IN LISTS pages)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${page}")
  cmake_path(GET page STEM stem)
  file(READ "${page}" text)
  string(REPLACE ";" "@semicolon@" text "${text}")
  string(REPLACE "[" "@open@" text "${text}")
  string(REPLACE "]" "@close@" text "${text}")
  string(REGEX MATCHALL "```cpp\n[^`]*int main\\([^`]*```(\n\n```text\n[^`]*)?" programs "${text}")
  set(number 0)
  foreach(program IN LISTS programs)
    math(EXPR number "${number} + 1")
    string(REGEX MATCH "^```cpp\n([^`]*)```(\n\n```text\n([^`]*))?" program "${program}")
    set(source "${CMAKE_MATCH_1}")
    string(CONFIGURE "${CMAKE_MATCH_3}" output @ONLY)
    string(REGEX REPLACE "[][().*+?^$|]" "\\\\\\0" output "${output}")
    set(name ${stem}_${number})
    set(kind "")
    if(stem STREQUAL README)
      list(POP_FRONT readme_names name)
      list(POP_FRONT readme_outputs output)
      set(kind HEADER_ONLY)
    elseif(source MATCHES "argv") # it needs the reader's own file
      set(kind BUILD_ONLY)
    elseif(source MATCHES "lp/coin" AND NOT TARGET ravine::coin)
      continue()
    elseif(source MATCHES "lp/coin")
      set(kind LINK ravine::coin)
    endif()
    file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${source}" @ONLY)
    ravine_example(${name} ${kind} EXPECT "${output}")
  endforeach()
endforeach()

ravine_example(valley EXPECT "converged.*valley.svg")
ravine_example(ravines EXPECT "SQUAD\\(1.1, 200\\) +0.5 .*The plot is in")
ravine_example(stack_loss EXPECT "sum of absolute residuals: 42\\.08115942")
ravine_example(held_karp EXPECT "converged: proven bound.*held_karp.svg")
ravine_example(s_curve EXPECT "a = 7\\.927848.*s_curve.svg"
               ARGUMENTS --start 0,2.46,0 --end 1,2.75,0 --inner 0.7,12 --method lbfgsb)
ravine_example(quantile EXPECT "tau = 0\\.5: converged, loss 8779\\.966324.*quantile.svg"
               ARGUMENTS --file "${CMAKE_CURRENT_SOURCE_DIR}/data/engel.csv" --response foodexp
                         --predictors income)
ravine_example(transport EXPECT "converged: cost 4170,.*transport.svg"
               ARGUMENTS --suppliers "${CMAKE_CURRENT_SOURCE_DIR}/data/suppliers.csv"
                         --consumers "${CMAKE_CURRENT_SOURCE_DIR}/data/consumers.csv" --depots 2)
if(RAVINE_BUILD_TESTS)
  add_test(NAME example/transport_sites WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/data"
           COMMAND transport --suppliers suppliers.csv --consumers consumers.csv --sites depots.csv
                   --out "${CMAKE_CURRENT_BINARY_DIR}/sites.svg")
  set_tests_properties(example/transport_sites PROPERTIES PASS_REGULAR_EXPRESSION "converged: cost 4590,")
endif()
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
