# cmake -DROOT=include/ravine -P CheckLayers.cmake
# Includes point one way: a folder may use itself and folders of a lower rank.

set(rank_core 0)
set(rank_kernel 1)
set(rank_line_search 1)
set(rank_problems 1)
set(rank_solvers 2)
set(rank_lp 2)
set(rank_parallel 2)
set(rank_models 3)
set(rank_io 4)

file(GLOB_RECURSE headers RELATIVE "${ROOT}" "${ROOT}/*/*.hpp")
foreach(header IN LISTS headers)
  string(REGEX MATCH "^[a-z_]+" folder "${header}")
  file(STRINGS "${ROOT}/${header}" includes REGEX "^#include (<ravine/|\")")
  foreach(line IN LISTS includes)
    string(REGEX REPLACE "^#include <ravine/([a-z_]+)/.*" "\\1" used "${line}")
    if(NOT used STREQUAL folder AND NOT "${rank_${used}}" LESS "${rank_${folder}}")
      message(SEND_ERROR "${header}: ${line} points the wrong way")
    endif()
  endforeach()
endforeach()
