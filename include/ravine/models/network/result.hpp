#pragma once

#include <cstdint>
#include <ostream>
#include <ravine/core/status.hpp>
#include <ravine/models/network/problem.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine::network {

enum class Method {
  automatic,            ///< cutting_planes where it can run, and otherwise r_algorithm
  nested_r_algorithms,  ///< SolverA and SolverP: one over the capacities, one for each failure
  r_algorithm,          ///< the outer one alone, with failures settled by mixing paths
  cutting_planes,       ///< Clp or Cbc in place of the outer r-algorithm; needs ravine::coin
};

constexpr std::string_view to_string(Method method) {
  switch (method) {
    case Method::automatic: break;
    case Method::nested_r_algorithms: return "nested r-algorithms";
    case Method::r_algorithm: return "r-algorithm";
    case Method::cutting_planes: return "cutting planes";
  }
  return "automatic";
}

/// A part of one demand, and the way that it takes.
struct Flow {
  int demand = 0;
  double amount = 0;
  Path path = {};
};

/// A case that no capacities within the limits can serve.
struct Fault {
  /// An index into Problem::failures, or -1 for the intact network.
  int failure = -1;
  /// These demands cannot all be met, because these arcs are down or too small.
  std::vector<int> demands = {};
  std::vector<int> arcs = {};
  /// At least this much capacity is missing on those arcs together.
  double shortfall = 0;
  /// The same in words, with the problem's names.
  std::string message = {};
};

struct Result {
  /// What to add to each arc. It is safe in every case, whatever the status, or else it is empty.
  Eigen::VectorXd capacity = {};
  /// How the demands travel: first in the intact network, then during each failure.
  std::vector<std::vector<Flow>> routing = {};
  double objective = detail::infinity<double>;
  /// No safe network has a lower objective.
  double bound = -detail::infinity<double>;
  Status status = Status::stalled;
  /// The method that ran.
  Method method = Method::automatic;
  /// Why the problem is infeasible, if it is.
  std::vector<Fault> faults = {};
  /// The solves of the master problem, and the cases routed in all.
  std::int64_t iterations = 0;
  std::int64_t evaluations = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One line, which for an infeasible problem names the failure, the demands and the arcs.
  [[nodiscard]] std::string message() const {
    using detail::concat;
    if (!faults.empty()) {
      return concat("infeasible: ", faults[0].message,
                    faults.size() > 1 ? concat(" (", faults.size(), " cases fail in all)") : "");
    }
    return concat(to_string(method), ": ", to_string(status), ", objective ",
                  detail::rounded(objective, 12), ", proven bound ", detail::rounded(bound, 12));
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace ravine::network
