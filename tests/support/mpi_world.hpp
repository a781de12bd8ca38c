#pragma once

#include <ravine/parallel/mpi.hpp>

namespace support {

/// Starts MPI at the first call, and ends it with the program.
inline const ravine::parallel::Ranks& mpi_world() {
  struct Mpi {
    Mpi() {
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    }
    Mpi(const Mpi&) = delete;
    Mpi& operator=(const Mpi&) = delete;
    ~Mpi() { MPI_Finalize(); }
  };
  static const Mpi mpi;
  static const ravine::parallel::Ranks ranks = ravine::parallel::mpi_ranks();
  return ranks;
}

}  // namespace support
