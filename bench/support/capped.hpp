#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <concepts>
#include <string>

#include "support/race.hpp"

namespace bench {

struct CappedRun {
  double seconds;
  std::string verdict;
};

/// Runs a peer in a process that an alarm ends, since not all of them keep to a time limit. `peer`
/// returns whether its answer agrees.
template <std::predicate Peer>
CappedRun capped(double limit, Peer&& peer) {
  int status = 0;
  const double time = seconds([&] {
    if (const pid_t child = fork(); child != 0) {
      waitpid(child, &status, 0);
      return;
    }
    alarm(1 + static_cast<unsigned>(limit));
    _exit(peer() ? 0 : 1);
  });
  if (WIFSIGNALED(status)) return {time, WTERMSIG(status) == SIGALRM ? "was stopped" : "CRASHED"};
  return {time, WEXITSTATUS(status) == 0 ? "agrees" : "DISAGREES"};
}

}  // namespace bench
