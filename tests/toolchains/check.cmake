# cmake -DKIND=... -DSOURCE=<the project> -DCXX=<compiler> -DEIGEN=<its headers> -P check.cmake
# Builds and runs the check of one kind of toolchain, in a folder of that name.

cmake_minimum_required(VERSION 3.21)
set(here "${CMAKE_CURRENT_LIST_DIR}")
set(work "${CMAKE_CURRENT_BINARY_DIR}/${KIND}")
file(MAKE_DIRECTORY "${work}")
file(WRITE "${work}/probe.cpp" "#include <string>\nint main() { return std::stoi(\"0\"); }\n")
set(flags -std=c++20 -Wall -Wextra -Wconversion -Wshadow -Werror "-I${SOURCE}/include"
          -isystem "${EIGEN}")
find_program(ccache ccache)
if(NOT ccache)
  set(ccache "")
endif()

macro(skip reason)
  message("test skipped: ${reason}")
  return()
endmacro()

macro(need variable)
  find_program(${variable} NAMES ${ARGN})
  if(NOT ${variable})
    skip("${ARGV1} is not installed")
  endif()
endmacro()

# Sets `output`.
function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${work}" OUTPUT_VARIABLE output
                  ECHO_OUTPUT_VARIABLE COMMAND_ERROR_IS_FATAL ANY)
  set(output "${output}" PARENT_SCOPE)
endfunction()

# Sets `works` if the compiler builds a trivial program with these flags.
function(probe compiler)
  execute_process(COMMAND "${compiler}" probe.cpp ${ARGN} -o probe WORKING_DIRECTORY "${work}"
                  RESULT_VARIABLE code OUTPUT_QUIET ERROR_QUIET)
  string(COMPARE EQUAL "${code}" 0 works)
  set(works ${works} PARENT_SCOPE)
endfunction()

function(compile compiler source object)
  run(${ccache} "${compiler}" ${flags} ${ARGN} -c "${source}" -o ${object})
endfunction()

# Sets `output`.
function(tour name compiler)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "FLAGS;LINK;LAUNCHER")
  file(COPY "${SOURCE}/examples/data/stackloss.csv" DESTINATION "${work}")
  compile("${compiler}" "${here}/tour.cpp" ${name}.o ${arg_FLAGS})
  run("${compiler}" ${name}.o ${arg_LINK} -o ${name})
  run(${arg_LAUNCHER} ./${name})
  set(output "${output}" PARENT_SCOPE)
endfunction()

# The tour is slow to compile, so each build of it checks two kinds. Where the tools for the first
# are missing, the default compiler still checks the second.
if(KIND STREQUAL aarch64_and_row_major)
  find_program(cross aarch64-linux-gnu-g++)
  find_program(clang clang++)
  find_program(qemu NAMES qemu-aarch64 qemu-aarch64-static)
  set(build "${CXX}")
  if(cross AND clang AND qemu) # Clang takes half of GCC's time, and borrows its libraries
    set(target --target=aarch64-linux-gnu)
    set(build "${clang}" FLAGS ${target} LINK ${target} -static LAUNCHER "${qemu}")
  endif()
  tour(by_columns ${build})
  set(expected "${output}")
  tour(by_rows ${build} FLAGS -DEIGEN_DEFAULT_TO_ROW_MAJOR)
  if(NOT output STREQUAL expected)
    message(FATAL_ERROR "EIGEN_DEFAULT_TO_ROW_MAJOR changes the results")
  elseif(NOT target)
    skip("row-major passed, but aarch64 needs aarch64-linux-gnu-g++, clang++ and qemu-aarch64")
  endif()

elseif(KIND STREQUAL libcxx_and_msvc)
  set(msvc FLAGS -include "${here}/like_msvc.hpp")
  probe(clang++ -stdlib=libc++)
  file(GLOB unpacked "${SOURCE}/build/libcxx/usr/lib/llvm-*") # by ./dev test
  if(works)
    tour(tour clang++ ${msvc} -stdlib=libc++ LINK -stdlib=libc++)
  elseif(unpacked)
    tour(tour clang++ ${msvc} -nostdinc++ -isystem "${unpacked}/include/c++/v1"
         LINK -nostdlib++ "${unpacked}/lib/libc++.a" "${unpacked}/lib/libc++abi.a" -pthread)
  else()
    tour(tour "${CXX}" ${msvc})
    skip("MSVC's branches passed, but libc++ is neither installed nor unpacked in build/libcxx")
  endif()

elseif(KIND STREQUAL mingw)
  # Every header, example and README program as one file, except those that need COIN-OR or MPI.
  need(mingw x86_64-w64-mingw32-g++-posix x86_64-w64-mingw32-g++)
  file(GLOB_RECURSE files "${SOURCE}/include/*.hpp" "${SOURCE}/examples/*.cpp")
  list(FILTER files EXCLUDE REGEX "/(xml|graphml)\\.hpp$")
  list(FILTER files EXCLUDE REGEX "/coin/|/(coin|mpi)\\.hpp$")
  list(FILTER files EXCLUDE REGEX "/examples/parallel\\.cpp$")
  file(READ "${SOURCE}/README.md" rest)
  while(rest MATCHES "```cpp\n([^`]*)```(.*)")
    set(rest "${CMAKE_MATCH_2}")
    list(LENGTH files number)
    file(WRITE "${work}/readme_${number}.cpp" "${CMAKE_MATCH_1}")
    list(APPEND files "${work}/readme_${number}.cpp")
  endwhile()
  set(text "#include <windows.h>\n")
  set(number 0)
  foreach(file IN LISTS files)
    math(EXPR number "${number} + 1")
    if(file MATCHES "cpp$")
      string(APPEND text "#undef main\n#define main(...) main_${number}(__VA_ARGS__)\n")
    endif()
    string(APPEND text "#include \"${file}\"\n")
  endforeach()
  file(WRITE "${work}/all.cpp" "${text}")
  # Under its new name, a main() no longer returns 0 by itself.
  compile("${mingw}" all.cpp all.o -fsyntax-only -fexec-charset=ISO-8859-1 -Wno-return-type)

elseif(KIND STREQUAL link_order)
  probe("${CXX}" -fopenmp)
  if(NOT works)
    skip("the compiler has no OpenMP")
  endif()
  compile("${CXX}" "${here}/link_order.cpp" without.o)
  compile("${CXX}" "${here}/with_openmp.cpp" with.o -fopenmp)
  # The compiled library has threads only if the declarations that a program includes hand them on.
  file(WRITE "${work}/declared.cpp" "#include <ravine/models/network.hpp>\n")
  run("${CXX}" ${flags} -DRAVINE_COMPILED -MM -MF declared.d declared.cpp)
  file(READ "${work}/declared.d" included)
  if(NOT included MATCHES "core/thread_runtime.hpp")
    message(FATAL_ERROR "with RAVINE_COMPILED, network.hpp does not reach the OpenMP hook")
  endif()
  function(expect_threads count)
    run("${CXX}" ${ARGN} -o program)
    run("${CMAKE_COMMAND}" -E env OMP_NUM_THREADS=3 OMP_DYNAMIC=false ./program)
    string(REPEAT "${count} " 4 expected)
    if(NOT output STREQUAL expected)
      message(FATAL_ERROR "expected ${count} threads from ${ARGN}, got ${output}")
    endif()
  endfunction()
  expect_threads(3 without.o with.o -fopenmp)
  expect_threads(3 with.o without.o -fopenmp)
  expect_threads(1 without.o)

elseif(KIND STREQUAL decimal)
  compile("${CXX}" "${here}/decimal.cpp" decimal.o)
  run("${CXX}" decimal.o -o decimal)
  run(./decimal)
  # The decimal mark of Pashto takes two bytes.
  need(localedef localedef)
  if(NOT EXISTS /usr/share/i18n/locales/ps_AF)
    skip("the locales are not installed, so only the C locale was tried")
  endif()
  if(NOT EXISTS "${work}/pashto/LC_NUMERIC")
    run("${localedef}" -i ps_AF -f UTF-8 "${work}/pashto")
  endif()
  run("${CMAKE_COMMAND}" -E env "LOCPATH=${work}" ./decimal pashto)

elseif(KIND STREQUAL fast_math)
  file(WRITE "${work}/solver.cpp" "#include <ravine/ravine.hpp>\n")
  foreach(flag -ffast-math -Ofast -ffinite-math-only -D_M_FP_FAST) # the last is MSVC's /fp:fast
    execute_process(COMMAND "${CXX}" ${flags} ${flag} -E "${work}/solver.cpp"
                    RESULT_VARIABLE code OUTPUT_QUIET ERROR_VARIABLE errors)
    if(code EQUAL 0 OR NOT errors MATCHES "ravine needs NaN[^\n]*(-fno-fast-math|/fp:precise)")
      message(FATAL_ERROR "${flag} was not refused with a remedy:\n${errors}")
    endif()
  endforeach()
  foreach(flag -ffast-math -Ofast -ffinite-math-only) # the remedy works, though Clang remarks on it
    run("${CXX}" ${flags} ${flag} -fno-fast-math -w -E solver.cpp -o solver.ii)
  endforeach()

else()
  message(FATAL_ERROR "there is no check of the kind '${KIND}'")
endif()
