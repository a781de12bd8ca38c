#pragma once

#include <concepts>
#include <ravine/core/compiled.hpp>
#include <ravine/core/progress.hpp>
#include <ravine/models/kplex/ascent/parts.hpp>
#include <ravine/models/kplex/problem.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace ravine {
namespace detail::plex {

template <Deferred = Build>
void report(Optimum best, const Effort& effort, kplex::Result& result) {
  result.objective = best.size();
  result.bound = best.bound;
  result.status = best.proven() ? Status::converged : effort.spent().value_or(Status::stalled);
  result.nodes = effort.nodes();
  result.vertices = std::move(best.vertices);
}

template <Deferred = Build>
kplex::Result find_maximum(const Graph& graph, int k, const kplex::Options& options) {
  require_k(k);
  Effort effort(options.stop);
  kplex::Result result;
  report(Parts<>(graph, k, options.kind, effort).solve(), effort, result);
  return result;
}

/// Without a callback the sets are kept. The size is proven before any is listed, so none is ever
/// taken back.
template <Deferred = Build>
kplex::Listing list_maximum(const Graph& graph, int k, const kplex::Options& options,
                            Sink callback) {
  require_k(k);
  kplex::Listing listing;
  Collector collector(listing, options, !callback);
  Effort effort(options.stop);
  Parts<> parts(graph, k, options.kind, effort);
  report(parts.solve(), effort, listing);
  if (!listing.converged()) return listing;
  const auto take = [&](const std::vector<int>& plex) {
    if (!collector.enter(plex)) return false;
    if (callback && !callback(plex)) listing.status = Status::interrupted;
    return listing.converged();
  };
  // One set beyond the limit shows that the list is not complete.
  const std::int64_t enough = std::min(options.max_count.value_or(unlimited), unlimited - 1) + 1;
  listing.complete = parts.list(enough, Sink(take));
  if (!listing.complete && listing.converged())
    listing.status = effort.spent().value_or(Status::stalled);
  listing.nodes = effort.nodes();
  return listing;
}

RAVINE_DETAIL_COMPILED(kplex::Result find_maximum(const Graph&, int, const kplex::Options&));
RAVINE_DETAIL_COMPILED(kplex::Listing list_maximum(const Graph&, int, const kplex::Options&, Sink));

}  // namespace detail::plex

namespace kplex {

/// A largest set of the kind in `options`. The same input always gives the same set.
inline Result maximum(const Graph& graph, int k, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredMaximum,
                    Result maximum(const Graph& graph, int k, const Options& options),
                    detail::plex::find_maximum(graph, k, options));

/// Every largest set, each once, in no particular order.
inline Listing all_maximum(const Graph& graph, int k, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredAllMaximum,
                    Listing all_maximum(const Graph& graph, int k, const Options& options),
                    detail::plex::list_maximum(graph, k, options, {}));

/// Gives each largest set to `take` and keeps none. It may return Action::stop.
template <std::invocable<const std::vector<int>&> F>
Listing all_maximum(const Graph& graph, int k, F&& take, const Options& options = {}) {
  using Answer = std::invoke_result_t<F&, const std::vector<int>&>;
  static_assert(std::is_void_v<Answer> || std::same_as<Answer, Action>,
                "ravine: the callback must return an Action or nothing");
  const auto callback = [&](const std::vector<int>& plex) {
    if constexpr (std::is_void_v<Answer>) {
      take(plex);
      return true;
    } else {
      return take(plex) == Action::proceed;
    }
  };
  return detail::plex::list_maximum(graph, k, options, detail::plex::Sink(callback));
}

}  // namespace kplex
}  // namespace ravine
