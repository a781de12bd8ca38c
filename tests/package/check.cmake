# cmake -DROUTE=... -DSOURCE=<checkout> -DCXX=<compiler> -P check.cmake

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${work}" OUTPUT_VARIABLE output
                  ERROR_VARIABLE output RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${ARGN}\nfailed in ${work}:\n${output}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

execute_process(COMMAND mktemp -d OUTPUT_VARIABLE work OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
file(COPY "${SOURCE}/tests/package/" DESTINATION "${work}/consumer")
file(COPY "${SOURCE}/" DESTINATION "${work}/ravine" REGEX "/(\\.git|build)$" EXCLUDE)
set(configure "${CMAKE_COMMAND}" -G Ninja "-DCMAKE_CXX_COMPILER=${CXX}")

if(ROUTE STREQUAL "FetchContent")
  run(git -C ravine init -b main)
  run(git -C ravine add .)
  run(git -C ravine -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false
      commit -m test)
elseif(NOT ROUTE STREQUAL "add_subdirectory")
  run(${configure} -S ravine -B ravine/build)
  run("${CMAKE_COMMAND}" --install ravine/build --prefix "${work}/prefix")
  file(REMOVE_RECURSE "${work}/ravine")
endif()

run(${configure} -S consumer -B build "-DROUTE=${ROUTE}" "-DRAVINE=${work}/ravine"
    "-DCMAKE_PREFIX_PATH=${work}/prefix" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DCMAKE_CXX_FLAGS=)
run("${CMAKE_COMMAND}" --build build)
run("${work}/build/consumer")

file(READ "${work}/build/compile_commands.json" commands)
string(JSON count LENGTH "${commands}")
if(NOT count EQUAL 1 OR commands MATCHES " -[WOfmD]")
  message(FATAL_ERROR "ravine added targets or flags to its user's build:\n${commands}")
endif()
run("${CMAKE_CTEST_COMMAND}" --test-dir build -N)
if(NOT output MATCHES "Total Tests: 0")
  message(FATAL_ERROR "ravine added tests to its user's build:\n${output}")
endif()
file(REMOVE_RECURSE "${work}")
