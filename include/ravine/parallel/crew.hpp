#pragma once

#include <concepts>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <ravine/parallel/ranks.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine {
namespace detail {

/// Rank 0 takes every decision, and all ranks answer its requests. So neither clocks nor rounding
/// can set the ranks apart, and an error anywhere becomes one more thing that rank 0 announces.
class Crew {
 public:
  using Server = std::function<Message(Message&)>;

  Crew(const parallel::Ranks& ranks, Server server)
      : channel_(RanksAccess::channel(ranks)), server_(std::move(server)) {}

  /// Runs `leader` on rank 0 while the others serve, and returns its message on all. A rank that
  /// fails throws its own exception, and the others a RankError.
  Message run(const std::function<Message()>& leader) {
    Message last;
    if (channel_->rank == 0) {
      try {
        Message answer = leader();
        if (!fault_) last.write(Kind::done, answer.bytes());
      } catch (...) {
        if (!fault_) fault_ = {0, note_error()};
      }
      if (fault_) last.write(Kind::failed, fault_->first, fault_->second);
      channel_->broadcast(last);
    }
    Kind kind = Kind::request;
    while ((kind = receive(last)) == Kind::request) channel_->gather(serve(last));
    if (kind == Kind::failed) {
      if (own_error_) std::rethrow_exception(own_error_);
      const int rank = last.next<int>();
      throw parallel::RankError(rank, last.next<std::string>());
    }
    Message answer;
    last.read(answer.bytes());
    return answer;
  }

  /// For the leader: every rank's reply, in their order.
  template <class... Values>
  std::vector<Message> ask(const Values&... values) {
    Message request;
    channel_->broadcast(request.write(Kind::request, values...));
    request.next<Kind>();
    std::vector<Message> replies = channel_->gather(serve(request));
    for (int rank = 0; Message & reply : replies) {
      if (reply.next<Kind>() == Kind::failed) {
        fault_ = {rank, reply.next<std::string>()};
        throw parallel::RankError(rank, fault_->second);
      }
      ++rank;
    }
    return replies;
  }

 private:
  enum class Kind : char { request, done, failed };

  Kind receive(Message& message) {
    if (channel_->rank != 0) channel_->broadcast(message = {});
    return message.next<Kind>();
  }

  Message serve(Message& request) {
    Message reply;
    try {
      Message answer = server_(request);
      reply.write(Kind::done).bytes() += answer.bytes();
    } catch (...) {
      (reply = {}).write(Kind::failed, note_error());
    }
    return reply;
  }

  /// Keeps the exception that is being handled, and returns its text.
  std::string note_error() {
    own_error_ = std::current_exception();
    try {
      throw;
    } catch (const std::exception& error) {
      return error.what();
    } catch (...) {
      return "an exception that is no std::exception";
    }
  }

  std::shared_ptr<Channel> channel_;
  Server server_;
  std::exception_ptr own_error_;
  std::optional<std::pair<int, std::string>>
      fault_;  // on rank 0: the first rank that failed, and why
};

}  // namespace detail

namespace parallel {

/// Runs `work` on every rank, such as reading its share of the data. If it throws on one, it throws
/// on all, so that none waits for ever in the next call.
template <std::invocable Work>
void together(const Ranks& ranks, Work&& work) {
  using detail::Message;
  detail::Crew crew(ranks, [&](Message& /*request*/) {
    work();
    return Message{};
  });
  crew.run([&] {
    crew.ask();
    return Message{};
  });
}

}  // namespace parallel
}  // namespace ravine
