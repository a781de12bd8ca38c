#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/design.hpp>
#include <ravine/models/network/coin/boolean.hpp>
#include <ravine/models/network/coin/clp_master.hpp>

namespace ravine::detail::net {

template <Deferred>
const BackEnd* coin_back_end() {
  static constexpr BackEnd back_end{[](const Problem& problem) { capacity_program(problem); },
                                    [](const Problem& problem, const Cost<>& cost, Record<>& record,
                                       double unit, const Eigen::VectorXd& safe) {
                                      if (problem.boolean)
                                        return BooleanSearch<>(problem, record, unit).run();
                                      return Search(ClpMaster<>(problem, cost, unit, safe), cost,
                                                    record, safe)
                                          .run(/*proves=*/true);
                                    }};
  return &back_end;
}

RAVINE_DETAIL_COMPILED(const BackEnd* coin_back_end());

}  // namespace ravine::detail::net
