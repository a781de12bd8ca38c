#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <ostream>
#include <ravine/core/graph.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/status.hpp>
#include <ravine/core/stop.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace kplex {

/// What each member of a set has among the other members.
enum class Kind {
  plex,            ///< at most k - 1 non-neighbours; with k = 1, a clique
  strict_plex,     ///< exactly k - 1 non-neighbours
  co_plex,         ///< at most k - 1 neighbours; with k = 1, an independent set
  strict_co_plex,  ///< exactly k - 1 neighbours
};

struct Options {
  Kind kind = Kind::plex;
  /// all_maximum lists at most this many. Without it a list that is kept ends at 1 GB.
  std::optional<std::int64_t> max_count = std::nullopt;
  /// Its three budgets hold for the whole call, and a node of the search tree counts as an
  /// iteration and as an evaluation. The rest of it is not used.
  Stop<> stop = {};
};

struct Result {
  /// The largest set found, in increasing order.
  std::vector<int> vertices;
  /// Its size.
  int objective = 0;
  /// No set is larger than this.
  int bound = 0;
  Status status = Status::stalled;
  std::int64_t nodes = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  [[nodiscard]] std::string message() const {
    return detail::concat(to_string(status), ": size ", objective, ", bound ", bound);
  }
};

/// It has converged only if the list is complete. The size is proven whenever it equals the bound.
struct Listing : Result {
  /// The maximum sets, each in increasing order. Empty if they were given to a callback.
  std::vector<std::vector<int>> plexes;
  /// How many were listed.
  std::int64_t count = 0;
  /// Whether there is no other.
  bool complete = false;

  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): it continues the same line
  [[nodiscard]] std::string message() const {
    return detail::concat(Result::message(), "; ", count,
                          complete ? " in all" : " listed, and the list is not complete");
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

inline std::ostream& operator<<(std::ostream& out, const Listing& listing) {
  return out << listing.message();
}

}  // namespace kplex

namespace detail::plex {

constexpr bool is_strict(kplex::Kind kind) {
  return kind == kplex::Kind::strict_plex || kind == kplex::Kind::strict_co_plex;
}

constexpr bool is_co(kplex::Kind kind) {
  return kind == kplex::Kind::co_plex || kind == kplex::Kind::strict_co_plex;
}

inline void require_k(int k) { require(k >= 1, "k must be at least 1", k); }

inline void require_vertex(const Graph& graph, int v) {
  if (v >= 0 && v < graph.vertex_count()) return;
  refuse("a vertex must be one of the graph's ", graph.vertex_count(), ", counted from 0, got ", v);
}

/// Enters the sets in a listing, up to the caller's limit.
class Collector {
 public:
  Collector(kplex::Listing& listing, const kplex::Options& options, bool keeps)
      : listing_(&listing), most_(options.max_count), keeps_(keeps) {
    require_non_negative(most_.value_or(0), "max_count");
  }

  /// False if there is no room for the set.
  bool enter(const std::vector<int>& plex) {
    const std::int64_t fitting = keeps_ ? 1'000'000'000 / (4 * std::ssize(plex) + 64) : unlimited;
    if (listing_->count >= most_.value_or(fitting)) {
      listing_->status = Status::target_reached;
      return false;
    }
    ++listing_->count;
    if (keeps_) listing_->plexes.push_back(plex);
    return true;
  }

 private:
  kplex::Listing* listing_;
  std::optional<std::int64_t> most_;
  bool keeps_;
};

}  // namespace detail::plex

namespace kplex {

/// Whether the vertices, in any order and none twice, are a set of this kind. The empty set is.
inline bool is_plex(const Graph& graph, std::vector<int> vertices, int k, Kind kind = Kind::plex) {
  detail::plex::require_k(k);
  for (const int v : vertices) detail::plex::require_vertex(graph, v);
  std::sort(vertices.begin(), vertices.end());
  if (std::adjacent_find(vertices.begin(), vertices.end()) != vertices.end()) return false;
  const auto is_member = [&](int u) {
    return std::binary_search(vertices.begin(), vertices.end(), u);
  };
  return std::all_of(vertices.begin(), vertices.end(), [&](int v) {
    const auto adjacent =
        std::count_if(graph.neighbours(v).begin(), graph.neighbours(v).end(), is_member);
    const auto counted = detail::plex::is_co(kind) ? adjacent : std::ssize(vertices) - 1 - adjacent;
    return detail::plex::is_strict(kind) ? counted == k - 1 : counted < k;
  });
}

}  // namespace kplex
}  // namespace ravine
