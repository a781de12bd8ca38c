#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/network/options.hpp>

// All that a file needs to know of the solver when ravine::compiled holds it.
namespace ravine::detail::net {

struct BackEnd;

template <Deferred = Build>
const BackEnd* coin_back_end();

/// `coin` is null in a program without Clp and Cbc.
template <Deferred = Build>
network::Result solve_network(const network::Problem& problem, const network::Options& options,
                              const BackEnd* coin);

}  // namespace ravine::detail::net
