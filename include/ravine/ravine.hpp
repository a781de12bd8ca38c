#pragma once

// minimize() and every solver. Test problems, models and files have their own headers.

#include <ravine/core/finite_differences.hpp>
#include <ravine/core/observers.hpp>
#include <ravine/solvers/bfgs.hpp>
#include <ravine/solvers/bundle.hpp>
#include <ravine/solvers/dfp.hpp>
#include <ravine/solvers/dfpr.hpp>
#include <ravine/solvers/ellipsoid.hpp>
#include <ravine/solvers/exact_r_algorithm.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <ravine/solvers/minimize.hpp>
#include <ravine/solvers/nonsmooth_dfpr.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <ravine/solvers/subgradient.hpp>
