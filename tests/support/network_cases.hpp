#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <ravine/io/sndlib.hpp>
#include <ravine/io/solver_a.hpp>
#include <ravine/models/network/failures.hpp>
#include <set>
#include <string>
#include <utility>

#include "support/files.hpp"
#include "support/functions.hpp"

namespace support {

inline std::filesystem::path net6_folder() {
  return std::filesystem::path(__FILE__).parent_path() / "../../examples/data/net6";
}

/// Net(6,16) with the failure set a, b, c or f.
inline ravine::network::Problem net6(char set) {
  const auto folder = net6_folder();
  return ravine::io::read_solver_a(folder / "network.txt", folder / "demands.txt",
                                   folder / (std::string("failures-") + set + ".txt"));
}

inline ravine::network::Problem with_deviation(ravine::network::Problem problem,
                                               ravine::network::Objective objective) {
  problem.objective = objective;
  for (auto& arc : problem.arcs) arc.desired = 40;
  return problem;
}

/// An SNDlib network from the data folder, with every single-link failure.
inline ravine::network::Problem backbone(const std::string& name) {
  auto problem = ravine::io::read_sndlib(data_folder() / "sndlib" / (name + ".txt"));
  problem.failures = ravine::network::single_link_failures(problem);
  return problem;
}

inline bool stays_connected(const ravine::network::Problem& problem,
                            const std::map<int, double>& shares) {
  std::set<int> reached{0};
  for (int pass = 0; pass < problem.vertices; ++pass) {
    for (int a = 0; const auto& arc : problem.arcs) {
      const auto hit = shares.find(a++ / 2);
      if ((hit == shares.end() || hit->second > 0) && reached.contains(arc.from))
        reached.insert(arc.to);
    }
  }
  return std::ssize(reached) == problem.vertices;
}

/// A ring with chords and demands between all vertices. Its failures are distinct, each cuts or
/// halves one to three links, and none disconnects it.
inline ravine::network::Problem meshed_ring(int vertices, int links, int failures,
                                            std::uint64_t seed) {
  Random random(seed);
  std::set<std::pair<int, int>> ends;
  for (int v = 0; std::ssize(ends) < links; ++v) {
    const int from = v < vertices ? v : random.integer(0, vertices - 1);
    const int to = (from + (v < vertices ? 1 : random.integer(1, vertices - 1))) % vertices;
    ends.insert(std::minmax(from, to));
  }
  ravine::network::Problem problem{.vertices = vertices};
  for (const auto& [from, to] : ends) {
    const double cost = random.uniform(1, 10);
    problem.arcs.insert(problem.arcs.end(), {{from, to, cost}, {to, from, cost}});
  }
  for (int k = 0; k < vertices * vertices; ++k) {
    if (k / vertices != k % vertices)
      problem.demands.push_back({k / vertices, k % vertices, random.uniform(1, 100)});
  }
  for (std::set<std::map<int, double>> seen; std::ssize(problem.failures) < failures;) {
    std::map<int, double> shares;
    for (const int count = random.integer(1, 3); std::ssize(shares) < count;) {
      const int link = random.integer(0, links - 1);
      shares[link] = random.integer(0, 1) / 2.0;
    }
    if (!stays_connected(problem, shares) || !seen.insert(shares).second) continue;
    auto& damage = problem.failures.emplace_back().damage;
    for (const auto& [link, share] : shares)
      damage.insert(damage.end(), {{2 * link, share}, {2 * link + 1, share}});
  }
  return problem;
}

}  // namespace support
