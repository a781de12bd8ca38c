#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/entry.hpp>

#if !defined(RAVINE_COMPILED)
#include <ravine/models/network/benders/design.hpp>
#if defined(RAVINE_WITH_COIN)
#include <ravine/models/network/coin/back_end.hpp>
#endif
#endif

// The target ravine::coin defines RAVINE_WITH_COIN. What depends on it gets a namespace of its own,
// so that files compiled with and without it can be linked together.
#if defined(RAVINE_WITH_COIN)
#define RAVINE_BACK_END with_coin
#define RAVINE_COIN detail::net::coin_back_end()
#else
#define RAVINE_BACK_END eigen_alone
#define RAVINE_COIN nullptr
#endif

// NOLINTNEXTLINE(modernize-concat-nested-namespaces): clang-format 14 cannot read the short form
namespace ravine::network {
inline namespace RAVINE_BACK_END {

inline Result solve(const Problem& problem, const Options& options = {});
RAVINE_DETAIL_DEFER(DeferredSolve, Result solve(const Problem& problem, const Options& options),
                    detail::net::solve_network(problem, options, RAVINE_COIN));

}  // namespace RAVINE_BACK_END
}  // namespace ravine::network

#undef RAVINE_BACK_END
#undef RAVINE_COIN
