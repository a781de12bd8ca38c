// Built with ThreadSanitizer, which fails the run if two threads touch the same memory. Each thread
// goes through the solvers, the models and a reader, and they must also end with the same numbers.

#include <array>
#include <iostream>
#include <ravine/io/csv.hpp>
#include <ravine/models/kplex.hpp>
#include <ravine/models/network.hpp>
#include <ravine/models/quantile.hpp>
#include <ravine/models/transport.hpp>
#include <ravine/ravine.hpp>
#include <thread>
#include <vector>

#include "support/functions.hpp"
#include "support/network_cases.hpp"
#include "support/transport_cases.hpp"

namespace race_test {

using namespace ravine;

/// Even the solver objects and the data are shared, since they are only read.
struct Work {
  RAlgorithm<> r_algorithm;
  Lbfgsb<> lbfgsb;
  network::Problem net = support::net6('c');
  transport::Problem goods = support::generated_transport(4, 3, 6);
  Eigen::MatrixXd x = support::Random(1).matrix(300, 3);
  Graph graph{5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}}};

  [[nodiscard]] std::vector<double> results() const {
    const Eigen::VectorXd start = support::rosenbrock_start();
    return {minimize(support::rosenbrock, start).value,
            r_algorithm.minimize(support::rosenbrock, start).value,
            lbfgsb.minimize(support::rosenbrock, start).value,
            quantile::fit(x.leftCols(2), x.col(2), 0.3).objective,
            network::solve(net).objective,
            transport::solve(goods).objective,
            static_cast<double>(kplex::maximum(graph, 2).vertices.size()),
            io::parse_csv("a;b\n1,5;2\n").values.sum()};
  }
};

}  // namespace race_test

int main() {
  const race_test::Work work;
  std::array<std::vector<double>, 2> results;
  std::thread other([&] { results[1] = work.results(); });
  results[0] = work.results();
  other.join();
  if (results[0] == results[1]) return 0;
  std::cerr << "the two threads got different results\n";
  return 1;
}
