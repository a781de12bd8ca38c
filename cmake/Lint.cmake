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

check("format" COMMAND clang-format --dry-run -Werror ${headers} ${sources}
      DEPENDS ${headers} ${sources} .clang-format)
check("layers" COMMAND "${CMAKE_COMMAND}" "-DROOT=${root}/include/ravine" -P "${root}/cmake/CheckLayers.cmake"
      DEPENDS ${headers} cmake/CheckLayers.cmake)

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
list(APPEND flags -std=c++20 "-I${root}/include" -fopenmp -DRAVINE_WITH_COIN -DOMPI_SKIP_MPICXX
     -DHAVE_CSTDDEF -DTEST_WITH_MPI)

set(programs ${sources})
list(FILTER programs INCLUDE REGEX "\\.cpp$")
set(tests ${programs})
list(FILTER tests INCLUDE REGEX "/tests/[a-z_]+/[a-z_]+\\.cpp$")
list(FILTER tests EXCLUDE REGEX "/support/main\\.cpp$")
list(REMOVE_ITEM programs ${tests})
tidy(tests ${tests} ${headers})
tidy(programs ${programs})

# Sets `found` if a header includes Eigen/Core, itself or through others.
function(includes_eigen header)
  file(STRINGS "${root}/include/${header}" lines REGEX "^#include <(Eigen|ravine)/")
  list(TRANSFORM lines REPLACE "^#include <(.*)>.*" "\\1")
  set(found FALSE)
  foreach(line IN LISTS lines)
    if(line MATCHES "^Eigen")
      set(found TRUE)
    elseif(NOT found)
      includes_eigen(${line})
    endif()
  endforeach()
  set(found ${found} PARENT_SCOPE)
endfunction()

# Eigen is precompiled, and given only to the headers that include it anyway.
set(strict -Wall -Wextra -Wconversion -Wshadow -Werror ${flags})
foreach(compiler g++ clang++)
  set(eigen "${PROJECT_BINARY_DIR}/eigen_${compiler}.hpp")
  file(CONFIGURE OUTPUT "${eigen}" CONTENT "#include <Eigen/Core>\n")
  add_custom_command(OUTPUT "${eigen}.gch" DEPENDS "${eigen}" VERBATIM
                     COMMAND ${compiler} ${strict} -x c++-header "${eigen}" -o "${eigen}.gch")
  foreach(header IN LISTS headers)
    file(RELATIVE_PATH name "${root}/include" "${header}")
    string(MAKE_C_IDENTIFIER "${name}" id)
    file(CONFIGURE OUTPUT ${id}.cpp CONTENT "#include <${name}>\n")
    includes_eigen(${name})
    set(precompiled "")
    if(found)
      set(precompiled -include "${eigen}")
    endif()
    check("${compiler} ${name}" DEPENDS "${eigen}.gch"
          DEPFILE "${PROJECT_BINARY_DIR}/${id}.${compiler}.d"
          COMMAND ${compiler} -fsyntax-only ${strict} ${precompiled} ${id}.cpp)
  endforeach()
endforeach()

add_custom_target(lint DEPENDS ${stamps})
