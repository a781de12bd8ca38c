# cmake -DROOT=<the project> -P CheckPortability.cmake
# Spellings that the compilers and the Eigen at hand accept, and others do not.

cmake_minimum_required(VERSION 3.21)

function(forbid file text pattern advice)
  if(text MATCHES "${pattern}")
    message(SEND_ERROR "${file}: '${CMAKE_MATCH_0}': ${advice}")
  endif()
endfunction()

# Sets `found` if a header includes core/toolchain.hpp, itself or through others.
function(reaches_toolchain header)
  file(STRINGS "${ROOT}/${header}" lines REGEX "^#include <ravine/")
  list(TRANSFORM lines REPLACE "^#include <(.*)>.*" "include/\\1")
  set(found FALSE)
  foreach(line IN LISTS lines)
    if(line STREQUAL include/ravine/core/toolchain.hpp)
      set(found TRUE)
    elseif(NOT found)
      reaches_toolchain(${line})
    endif()
  endforeach()
  set(found ${found} PARENT_SCOPE)
endfunction()

file(GLOB_RECURSE files RELATIVE "${ROOT}" "${ROOT}/include/*.hpp" "${ROOT}/examples/*.?pp"
     "${ROOT}/tests/*.?pp" "${ROOT}/bench/*.?pp" "${ROOT}/cmake/*.?pp")
foreach(file IN LISTS files)
  file(READ "${ROOT}/${file}" text)
  forbid(${file} "${text}" "Eigen::(all|last|lastp1|lastN|placeholders)[^A-Za-z0-9_]"
         "use Eigen::indexing, which is the same in Eigen 3.4 and 5")
  if(file MATCHES "^(include|examples)/")
    string(REGEX REPLACE "[^A-Za-z0-9_\"][uU]\"[^\"\n]*\"" "" narrow "${text}")
    forbid(${file} "${narrow}" "[^\t\r\n -~]+|\\\\[uU][0-9A-Fa-f]+"
           "write UTF-8 as \\x bytes, which no execution character set changes")
  endif()
  if(file MATCHES "^include/")
    reaches_toolchain(${file})
    if(NOT found)
      forbid(${file} "${text}" "[:.](min|max)\\(|isfinite|isnan|isinf"
             "include <ravine/core/toolchain.hpp>, against windows.h's macros and fast math")
    endif()
  endif()
endforeach()
