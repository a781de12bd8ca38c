# A target peer_PACKAGE for each peer. It links the peer, or else defines BENCH_WITHOUT_NAME.
# The searches are not cached, so they notice a peer that was installed or removed since.

set(RAVINE_BENCH_WITHOUT "" CACHE STRING "Peers to leave out, such as CERES;MPI, or ALL")

# What follows the name is targets, libraries and include folders. All must have been found.
function(peer package name)
  add_library(peer_${package} INTERFACE)
  set(usable TRUE)
  foreach(part IN LISTS ARGN)
    if(NOT TARGET "${part}" AND NOT EXISTS "${part}")
      set(usable FALSE)
    endif()
  endforeach()
  if(NOT usable OR name IN_LIST RAVINE_BENCH_WITHOUT OR "ALL" IN_LIST RAVINE_BENCH_WITHOUT)
    message(STATUS "The benchmarks will skip ${name}")
    target_compile_definitions(peer_${package} INTERFACE BENCH_WITHOUT_${name})
    return()
  endif()
  foreach(part IN LISTS ARGN)
    if(IS_DIRECTORY "${part}")
      target_include_directories(peer_${package} SYSTEM INTERFACE "${part}")
    else()
      target_link_libraries(peer_${package} INTERFACE "${part}")
    endif()
  endforeach()
endfunction()

function(peer_from_files package name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "HEADERS;LIBRARIES")
  set(parts "")
  foreach(header IN LISTS arg_HEADERS)
    find_path(folder_of_${header} ${header} NO_CACHE)
    list(APPEND parts "${folder_of_${header}}")
  endforeach()
  foreach(library IN LISTS arg_LIBRARIES)
    find_library(file_of_${library} ${library} NO_CACHE)
    list(APPEND parts "${file_of_${library}}")
  endforeach()
  peer(${package} ${name} ${parts})
endfunction()

function(peer_from_pkg_config package name module)
  if(PKG_CONFIG_FOUND)
    unset(${module}_FOUND CACHE)
    pkg_check_modules(${module} QUIET IMPORTED_TARGET ${module})
  endif()
  peer(${package} ${name} PkgConfig::${module})
endfunction()

find_package(PkgConfig QUIET)
peer_from_pkg_config(libopenblas-dev OPENBLAS openblas)
peer_from_pkg_config(coinor-libipopt-dev IPOPT ipopt)
peer_from_files(liblbfgsb-dev FORTRAN LIBRARIES lbfgsb)
peer_from_files(liblbfgs-dev LIBLBFGS HEADERS lbfgs.h LIBRARIES lbfgs)
peer_from_files(libadolc-dev ADOLC HEADERS adolc/adolc.h LIBRARIES adolc)
peer_from_files(libglpk-dev GLPK HEADERS glpk.h LIBRARIES glpk)
peer_from_files(libcliquer-dev CLIQUER LIBRARIES cliquer)
peer_from_files(liblemon-dev LEMON HEADERS lemon/network_simplex.h)
peer(coinor-libcbc-dev COIN ravine::coin)
peer(libopenmpi-dev MPI ravine::mpi)
find_package(OpenMP QUIET COMPONENTS CXX)
peer(openmp OPENMP OpenMP::OpenMP_CXX)

# Not find_package(Ceres): even when QUIET, it ends the whole configuration if glog dislikes the
# installed libunwind. The shared libraries need none of that.
peer_from_files(libceres-dev CERES HEADERS ceres/gradient_problem.h glog/logging.h
                LIBRARIES ${CMAKE_SHARED_LIBRARY_PREFIX}ceres${CMAKE_SHARED_LIBRARY_SUFFIX} glog)
target_compile_definitions(peer_libceres-dev INTERFACE GLOG_USE_GLOG_EXPORT) # glog 0.7 asks for it
