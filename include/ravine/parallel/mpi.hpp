#pragma once

// Ranks over MPI. Link the target ravine::mpi.

#include <mpi.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ravine/core/require.hpp>
#include <ravine/parallel/crew.hpp>
#include <ravine/parallel/ranks.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace detail {

class MpiChannel final : public Channel {
 public:
  explicit MpiChannel(MPI_Comm communicator) {
    // A copy of its own keeps the caller's messages apart. If MPI itself fails, nothing can be
    // announced any more, and so it ends the job.
    MPI_Comm_dup(communicator, &communicator_);
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(communicator_, &rank);
    MPI_Comm_size(communicator_, &size);
  }
  MpiChannel(const MpiChannel&) = delete;
  MpiChannel& operator=(const MpiChannel&) = delete;

  ~MpiChannel() override {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized == 0) MPI_Comm_free(&communicator_);
  }

  void broadcast(Message& message) override {
    if (size == 1) return;
    transfer(message,
             [&](void* data, int count) { MPI_Bcast(data, count, MPI_BYTE, 0, communicator_); });
  }

  std::vector<Message> gather(Message message) override {
    if (rank != 0) {
      transfer(message, [&](void* data, int count) {
        MPI_Send(data, count, MPI_BYTE, 0, 0, communicator_);
      });
      return {};
    }
    std::vector<Message> all = Channel::gather(std::move(message));
    for (int from = 1; from < size; ++from) {
      transfer(all.emplace_back(), [&](void* data, int count) {
        MPI_Recv(data, count, MPI_BYTE, from, 0, communicator_, MPI_STATUS_IGNORE);
      });
    }
    return all;
  }

 private:
  /// The length, and then the bytes in pieces that MPI's int can count.
  template <std::invocable<void*, int> Move>
  void transfer(Message& message, Move move) {
    constexpr std::uint64_t piece = 1U << 30U;
    std::string& text = message.bytes();
    std::uint64_t length = text.size();
    move(&length, sizeof length);
    text.resize(length);
    for (std::uint64_t at = 0; at < length; at += piece)
      move(text.data() + at, static_cast<int>(std::min(piece, length - at)));
    bytes += static_cast<std::int64_t>(sizeof length + length);
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
};

}  // namespace detail

namespace parallel {

/// The ranks of a communicator, all of which must call this, after MPI_Init. The library calls MPI
/// only from the thread that calls the library.
inline Ranks mpi_ranks(MPI_Comm communicator = MPI_COMM_WORLD) {
  int initialized = 0;
  MPI_Initialized(&initialized);
  if (initialized == 0)
    detail::refuse("mpi_ranks needs MPI_Init to have been called, got no such call");
  if (communicator == MPI_COMM_NULL)
    detail::refuse("mpi_ranks needs a communicator, got MPI_COMM_NULL");
  return detail::RanksAccess::over(std::make_shared<detail::MpiChannel>(communicator));
}

}  // namespace parallel
}  // namespace ravine
