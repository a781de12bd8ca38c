#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/core/function_ref.hpp>
#include <ravine/models/lagrangian/problem.hpp>
#include <ravine/models/lagrangian/result.hpp>

namespace ravine::detail::relax {

using SubproblemRef =
    FunctionRef<double(const Eigen::VectorXd&, Eigen::VectorXd&, Eigen::VectorXd&)>;

template <Deferred = Build>
lagrangian::Result solve_dual(const lagrangian::Problem& problem, SubproblemRef subproblem,
                              const lagrangian::Options& options);

}  // namespace ravine::detail::relax
