#pragma once

#include <cstdint>
#include <memory>
#include <ravine/core/format.hpp>
#include <ravine/parallel/message.hpp>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

/// The two collective calls that the library needs. This base is one process alone.
class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  /// From rank 0 to all.
  virtual void broadcast(Message& /*message*/) {}

  /// Rank 0 gets every rank's message, in their order, and the others get none.
  virtual std::vector<Message> gather(Message message) {
    std::vector<Message> all;
    all.push_back(std::move(message));
    return all;
  }

  int rank = 0;
  int size = 1;
  std::int64_t bytes = 0;
};

struct RanksAccess;

}  // namespace detail

namespace parallel {

/// The processes that share a solve: this one alone, or those of parallel::mpi_ranks. Copies stand
/// for the same ones, which serve one call at a time.
class Ranks {
 public:
  Ranks() = default;

  [[nodiscard]] int rank() const { return channel_ ? channel_->rank : 0; }
  [[nodiscard]] int size() const { return channel_ ? channel_->size : 1; }
  /// What this rank has sent and received so far. A broadcast counts once.
  [[nodiscard]] std::int64_t bytes_exchanged() const { return channel_ ? channel_->bytes : 0; }

 private:
  friend detail::RanksAccess;

  std::shared_ptr<detail::Channel> channel_;
};

/// Another rank has failed. The text is "rank 2: " and the text of its exception.
class RankError : public std::runtime_error {
 public:
  RankError(int rank, const std::string& cause)
      : std::runtime_error(ravine::detail::concat("rank ", rank, ": ", cause)), rank_(rank) {}

  [[nodiscard]] int rank() const { return rank_; }

 private:
  int rank_;
};

}  // namespace parallel

struct detail::RanksAccess {
  static parallel::Ranks over(std::shared_ptr<Channel> channel) {
    parallel::Ranks ranks;
    ranks.channel_ = std::move(channel);
    return ranks;
  }

  static std::shared_ptr<Channel> channel(const parallel::Ranks& ranks) {
    return ranks.channel_ ? ranks.channel_ : std::make_shared<Channel>();
  }
};

}  // namespace ravine
