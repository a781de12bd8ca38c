#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <ravine/core/indexed.hpp>
#include <ravine/core/require.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace network {

/// Vertices, arcs, demands and failures are counted from 0.
struct Arc {
  int from = 0;
  int to = 0;
  /// Of one unit of added capacity (c).
  double cost = 1;
  /// The capacity that is there already (y0).
  double existing = 0;
  /// The limits on the added capacity y.
  double lower = 0;
  double upper = detail::infinity<double>;
  /// The added capacity that the two deviation objectives aim for (y^e).
  double desired = 0;
  /// In a Boolean problem, paid once if the arc gets any capacity (C).
  double setup_cost = 0;
  std::string name = {};
};

/// Arcs in the order of travel.
using Path = std::vector<int>;

struct Demand {
  int source = 0;
  int sink = 0;
  double volume = 0;
  /// Used only with Routing::listed_paths.
  std::vector<Path> paths = {};
  std::string name = {};
};

struct Damage {
  int arc = 0;
  /// The share of its capacity that the arc keeps (mu), in [0, 1].
  double share = 0;
};

struct Failure {
  std::vector<Damage> damage = {};
  /// Demands that need not be met during this failure.
  std::vector<int> waived = {};
  std::string name = {};
};

enum class Routing {
  any_path,      ///< problem A
  listed_paths,  ///< problem P
};

enum class Objective {
  linear,              ///< the sum of cost times y
  squared_deviation,   ///< the sum of (y - desired)^2
  absolute_deviation,  ///< the sum of |y - desired|
};

/// How the two directions of a link are built. A link is an arc together with the next opposite
/// one. Unless they are separate it is paid for once, at the mean of the two arcs' costs.
enum class LinkModel {
  separate,  ///< each arc has a capacity of its own (SNDlib's directed model)
  equal,     ///< one capacity, which each direction has in full (bidirected)
  shared,    ///< one capacity for the sum of both directions' flows (undirected)
};

/// Choose the added capacities y so that all demands can be routed at once, in the intact network
/// and during each failure.
struct Problem {
  int vertices = 0;
  std::vector<Arc> arcs = {};
  std::vector<Demand> demands = {};
  std::vector<Failure> failures = {};
  Routing routing = Routing::any_path;
  Objective objective = Objective::linear;
  /// If set, it is the objective: any convex oracle f(y, g). It is called only within the limits.
  std::function<double(const Eigen::VectorXd&, Eigen::VectorXd&)> oracle = {};
  /// An arc gets either nothing, or an amount within its limits at its setup cost. Needs Cbc.
  bool boolean = false;
  /// Empty, or one for each vertex. They serve only messages and maps.
  std::vector<std::string> names = {};
  std::vector<std::array<double, 2>> positions = {};
  LinkModel link_model = LinkModel::separate;

  /// For messages: the name if there is one, or else the ends or the index.
  [[nodiscard]] std::string vertex_name(int vertex) const {
    return names.empty() ? detail::concat(vertex) : names.at(static_cast<std::size_t>(vertex));
  }
  [[nodiscard]] std::string arc_name(int arc) const {
    const Arc& a = arcs.at(static_cast<std::size_t>(arc));
    return vertex_name(a.from) + " -> " + vertex_name(a.to);
  }
  [[nodiscard]] std::string demand_name(int demand) const {
    const Demand& d = demands.at(static_cast<std::size_t>(demand));
    return vertex_name(d.source) + " -> " + vertex_name(d.sink);
  }
};

}  // namespace network

namespace detail::net {

using network::Path;
using network::Problem;

inline void require_index(int index, Index count, const char* kind, Index owner, const char* of) {
  if (index >= 0 && index < count) return;
  refuse(kind, ' ', owner, " must name ", of, " from 0 to ", count - 1, ", got ", index);
}

inline void require_amount(double value, const char* field, const char* kind, Index owner) {
  if (value >= 0 && std::isfinite(value)) return;
  refuse("the ", field, " of ", kind, ' ', owner, " must be finite and not negative, got ", value);
}

inline void validate_arcs(const Problem& p) {
  require(p.vertices >= 1, "a network must have at least one vertex", p.vertices);
  require(!p.arcs.empty(), "a network must have at least one arc", p.arcs.size());
  if (!p.names.empty()) require_size(std::ssize(p.names), p.vertices, "names");
  for (Index a = 0; a < std::ssize(p.arcs); ++a) {
    const network::Arc& arc = item(p.arcs, a);
    require_index(arc.from, p.vertices, "arc", a, "vertices");
    require_index(arc.to, p.vertices, "arc", a, "vertices");
    require_amount(arc.cost, "cost", "arc", a);
    require_amount(arc.existing, "existing capacity", "arc", a);
    require_amount(arc.lower, "lower limit", "arc", a);
    require_amount(arc.desired, "desired capacity", "arc", a);
    require_amount(arc.setup_cost, "setup cost", "arc", a);
    if (!(arc.lower <= arc.upper)) {
      refuse("arc ", a, " must have lower <= upper, got [", arc.lower, ", ", arc.upper, "]");
    }
  }
}

/// Why a path cannot serve a demand; empty if it can.
inline std::string path_defect(const Problem& p, const network::Demand& demand, Path path) {
  int at = demand.source;
  for (const int a : path) {
    if (a < 0 || a >= std::ssize(p.arcs)) return concat("there is no arc ", a);
    if (item(p.arcs, a).from != at) {
      return concat("arc ", p.arc_name(a), " does not start at ", p.vertex_name(at));
    }
    at = item(p.arcs, a).to;
  }
  if (at != demand.sink) return concat("it ends at ", p.vertex_name(at));
  std::sort(path.begin(), path.end());
  const auto twice = std::adjacent_find(path.begin(), path.end());
  return twice == path.end() ? "" : concat("it takes arc ", p.arc_name(*twice), " twice");
}

inline void validate_demands(const Problem& p) {
  for (Index k = 0; k < std::ssize(p.demands); ++k) {
    const network::Demand& demand = item(p.demands, k);
    require_index(demand.source, p.vertices, "demand", k, "vertices");
    require_index(demand.sink, p.vertices, "demand", k, "vertices");
    require_amount(demand.volume, "volume", "demand", k);
    if (p.routing != network::Routing::listed_paths) continue;
    if (demand.paths.empty() && demand.volume > 0 && demand.source != demand.sink) {
      refuse("with listed paths demand ", k,
             " must have a path, got none; see list_shortest_paths");
    }
    for (const Path& path : demand.paths) {
      const std::string defect = path_defect(p, demand, path);
      if (defect.empty()) continue;
      refuse("each path of demand ", k, " must lead from its source to its sink, but ", defect);
    }
  }
}

inline void validate_failures(const Problem& p) {
  Indexed<Index> seen_in(std::ssize(p.arcs), -1);
  for (Index t = 0; t < std::ssize(p.failures); ++t) {
    const network::Failure& failure = item(p.failures, t);
    for (const int k : failure.waived)
      require_index(k, std::ssize(p.demands), "failure", t, "demands");
    for (const auto& [arc, share] : failure.damage) {
      require_index(arc, std::ssize(p.arcs), "failure", t, "arcs");
      if (!(share >= 0) || share > 1) {
        refuse("the shares in failure ", t, " must lie in [0, 1], got ", share);
      }
      if (seen_in[arc] == t) refuse("failure ", t, " must name an arc once, got ", arc, " twice");
      seen_in[arc] = t;
    }
  }
}

inline void validate(const Problem& p) {
  validate_arcs(p);
  validate_demands(p);
  validate_failures(p);
}

}  // namespace detail::net
}  // namespace ravine
