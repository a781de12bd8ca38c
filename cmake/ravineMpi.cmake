# ravine::mpi, for parallel/mpi.hpp. It exists only where MPI is found.
if(CMAKE_CXX_COMPILER_LOADED AND NOT TARGET ravine::mpi)
  find_package(MPI QUIET COMPONENTS CXX)
  if(TARGET MPI::MPI_CXX)
    add_library(ravine::mpi INTERFACE IMPORTED GLOBAL)
    target_link_libraries(ravine::mpi INTERFACE ravine::ravine MPI::MPI_CXX)
  endif()
endif()
