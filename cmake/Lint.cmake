# The `lint` target: format, layering, clang-tidy, and every header alone under both compilers.
# Each check leaves a stamp, so a second run repeats only what a change can have affected.

set(root "${PROJECT_SOURCE_DIR}")
file(GLOB_RECURSE headers CONFIGURE_DEPENDS "${root}/include/*.hpp")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${root}/tests/*.?pp" "${root}/bench/*.?pp"
     "${root}/examples/*.?pp")
set(stamps "")
# From version 21 it skips the system headers, which makes it several times as fast here.
find_program(tidy_program NAMES clang-tidy-22 clang-tidy REQUIRED)

# Only the compiler has omp.h.
execute_process(COMMAND clang++ -print-resource-dir OUTPUT_VARIABLE clang_files
                OUTPUT_STRIP_TRAILING_WHITESPACE)

function(check name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "DEPFILE" "COMMAND;DEPENDS")
  string(MAKE_C_IDENTIFIER "${name}" stamp)
  if(arg_DEPFILE)
    set(depfile DEPFILE "${arg_DEPFILE}")
    list(APPEND arg_COMMAND -MD -MT ${stamp} -MF "${arg_DEPFILE}")
  endif()
  add_custom_command(OUTPUT ${stamp} COMMAND ${arg_COMMAND} COMMAND "${CMAKE_COMMAND}" -E touch ${stamp}
                     DEPENDS ${arg_DEPENDS} ${depfile} COMMENT "${name}" VERBATIM)
  set(stamps ${stamps} ${stamp} PARENT_SCOPE)
endfunction()

file(GLOB library CONFIGURE_DEPENDS "${root}/cmake/compiled/*.?pp")
check("format" COMMAND clang-format --dry-run -Werror ${headers} ${sources} ${library}
      DEPENDS ${headers} ${sources} ${library} .clang-format)
check("layers" COMMAND "${CMAKE_COMMAND}" "-DROOT=${root}/include/ravine" -P "${root}/cmake/CheckLayers.cmake"
      DEPENDS ${headers} cmake/CheckLayers.cmake)
check("portability" COMMAND "${CMAKE_COMMAND}" "-DROOT=${root}" -P "${root}/cmake/CheckPortability.cmake"
      DEPENDS ${headers} ${sources} cmake/CheckPortability.cmake)

# clang-tidy spends most of its time in Eigen and the standard library, once for each unit. So the
# files are checked as two units, one for each core. Each entry point gets a name of its own for that.
function(tidy unit)
  set(text "")
  foreach(source IN LISTS ARGN)
    file(STRINGS "${source}" entry REGEX "^(extern \"C\" )?int (main|LLVMFuzzerTestOneInput)\\(")
    string(MAKE_C_IDENTIFIER "${source}" id)
    if(entry MATCHES "int ([A-Za-z]+)")
      string(APPEND text "#define ${CMAKE_MATCH_1} main${id}\n#include \"${source}\"\n#undef ${CMAKE_MATCH_1}\n")
    else()
      string(APPEND text "#include \"${source}\"\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${unit}.cpp CONTENT "// NOLINTBEGIN: generated\n${text}// NOLINTEND\n")
  check("tidy ${unit}"
        COMMAND "${tidy_program}" --quiet "--config-file=${root}/.clang-tidy" ${unit}.cpp -- ${flags}
                "-I${root}/tests" "-I${root}/bench" -idirafter "${clang_files}/include"
        DEPENDS ${headers} ${sources} .clang-tidy)
  set(stamps ${stamps} PARENT_SCOPE)
endfunction()

find_package(PkgConfig REQUIRED)
pkg_check_modules(outside REQUIRED eigen3 openblas cbc ompi-cxx)
list(TRANSFORM outside_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE flags)
# The optional parts are on. HAVE_CSTDDEF is for Ipopt's headers.
list(APPEND flags -std=c++20 "-I${root}/include" -fopenmp -DRAVINE_WITH_COIN -DRAVINE_WITH_XML -DOMPI_SKIP_MPICXX
     -DHAVE_CSTDDEF -DTEST_WITH_MPI)

set(programs ${sources})
list(FILTER programs INCLUDE REGEX "\\.cpp$")
set(tests ${programs})
list(FILTER tests INCLUDE REGEX "/tests/[a-z_]+/[a-z_]+\\.cpp$")
list(FILTER tests EXCLUDE REGEX "/support/main\\.cpp$")
list(REMOVE_ITEM programs ${tests})
tidy(tests ${tests} ${headers})
tidy(programs ${programs})

# Sets `all_of_<header>` to the header and all of Eigen's and ravine's that it includes, even through others.
function(find_includes header)
  set(all ${header})
  if(header MATCHES "^ravine/")
    file(STRINGS "${root}/include/${header}" lines REGEX "^#include <(Eigen|ravine)/")
    list(TRANSFORM lines REPLACE "^#include <(.*)>.*" "\\1")
    foreach(line IN LISTS lines)
      get_property(known GLOBAL PROPERTY all_of_${line} SET)
      if(NOT known)
        find_includes(${line})
      endif()
      get_property(more GLOBAL PROPERTY all_of_${line})
      list(APPEND all ${more})
    endforeach()
    list(REMOVE_DUPLICATES all)
  endif()
  set_property(GLOBAL PROPERTY all_of_${header} ${all})
endfunction()

# A few headers are precompiled. Each other one gets the first of these that it includes anyway, so that
# none of them can hide a missing include.
set(bases models/quantile/dense/exchange models/network/benders/survey models/quantile/data/check_loss models/network/graph/tree
    models/kplex/search/query models/transport/flows/market io/graph/common io/text/decode solvers/r_algorithm core/evaluator
    core/require)
list(TRANSFORM bases REPLACE ".+" "ravine/\\0.hpp")
list(APPEND bases Eigen/Core)
set(strict -Wall -Wextra -Wconversion -Wshadow -Werror ${flags})
set(precompile_clang++ -fpch-instantiate-templates)
foreach(compiler g++ clang++)
  foreach(base IN LISTS bases)
    string(MAKE_C_IDENTIFIER "${base}" id)
    set(prefix "${PROJECT_BINARY_DIR}/${id}.${compiler}.hpp")
    file(CONFIGURE OUTPUT "${prefix}" CONTENT "#include <${base}>\n")
    add_custom_command(OUTPUT "${prefix}.gch" DEPENDS "${prefix}" DEPFILE "${prefix}.d" VERBATIM
                       COMMAND ${compiler} ${strict} ${precompile_${compiler}} -x c++-header "${prefix}"
                               -o "${prefix}.gch" -MD -MF "${prefix}.d")
  endforeach()
  foreach(header IN LISTS headers)
    file(RELATIVE_PATH name "${root}/include" "${header}")
    find_includes(${name})
    get_property(included GLOBAL PROPERTY all_of_${name})
    set(precompiled "")
    set(needs "")
    foreach(base IN LISTS bases)
      if(base IN_LIST included)
        string(MAKE_C_IDENTIFIER "${base}" id)
        set(precompiled -include "${PROJECT_BINARY_DIR}/${id}.${compiler}.hpp" -Winvalid-pch)
        set(needs "${PROJECT_BINARY_DIR}/${id}.${compiler}.hpp.gch")
        break()
      endif()
    endforeach()
    string(MAKE_C_IDENTIFIER "${name}" id)
    file(CONFIGURE OUTPUT ${id}.cpp CONTENT "#include <${name}>\n")
    check("${compiler} ${name}" DEPENDS ${needs} DEPFILE "${PROJECT_BINARY_DIR}/${id}.${compiler}.d"
          COMMAND ${compiler} -fsyntax-only ${strict} ${precompiled} ${id}.cpp)
  endforeach()
endforeach()

add_custom_target(lint DEPENDS ${stamps})
