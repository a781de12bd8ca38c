#pragma once

#include <algorithm>
#include <concepts>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/check.hpp>
#include <string>
#include <vector>

namespace ravine::detail::net {

template <std::invocable<int> Name>
std::string first_few(const std::vector<int>& indices, const char* kind, Name name) {
  constexpr int shown = 4;
  const Index count = std::ssize(indices);
  std::string text = concat(kind, count == 1 ? " " : "s ");
  for (Index i = 0; i < std::min<Index>(count, shown); ++i)
    text += (i > 0 ? ", " : "") + name(item(indices, i));
  return count > shown ? concat(text, " and ", count - shown, " more") : text;
}

/// During a visit: marks the closed arcs that would shorten the demand's way by more than `least`.
template <Deferred B = Build>
void blame_closed(const Scenario& scenario, int k, double least, VectorOf<B>& blame) {
  const Problem& problem = scenario.problem();
  if (scenario.listed()) {
    for (const Path& path : item(problem.demands, k).paths) {
      for (const int a : path) blame[a] += scenario.shares()[a] == 0 ? 1 : 0;
    }
    return;
  }
  for (Index a = 0; const auto& arc : problem.arcs) {
    if (scenario.shares()[a] == 0 &&
        scenario.distance(arc.to) > scenario.distance(arc.from) + least)
      blame[a] = 1;
    ++a;
  }
}

/// Names what is at fault in a case, from the lengths that prove it hopeless at the upper limits.
/// Zero lengths stand for a network that has fallen apart.
template <Deferred B = Build>
network::Fault diagnose(Scenario& scenario, int index, const VectorOf<B>& lengths) {
  const Problem& problem = scenario.problem();
  scenario.select(index);
  const double longest = lengths.maxCoeff();
  const double least = longest > 0 ? 1e-10 * longest : 1;
  network::Fault fault{.failure = index - 1};
  VectorOf<B> blame = 0 * lengths;
  const double need = scenario.measure(lengths, [&](int k, double distance) {
    if (distance <= least) return;
    fault.demands.push_back(k);
    fault.shortfall += scenario.volumes()[k];
    blame_closed(scenario, k, least, blame);
  });
  std::sort(fault.demands.begin(), fault.demands.end());
  for (int a = 0; a < blame.size(); ++a) {
    if (blame[a] > 0 || lengths[scenario.row(a)] > 0) fault.arcs.push_back(a);
  }
  if (longest > 0)
    fault.shortfall = (need - lengths.dot(scenario.capacity(limits_of(problem).upper))) / longest;

  const std::string demands =
      first_few(fault.demands, "demand", [&](int k) { return problem.demand_name(k); });
  const std::string arcs = first_few(fault.arcs, "arc", [&](int a) { return problem.arc_name(a); });
  fault.message = case_name(problem, index) + ", ";
  if (longest > 0) {
    fault.message += concat("the limits on ", arcs, " leave ", demands, " short by at least ",
                            rounded(fault.shortfall, 6));
  } else {
    fault.message +=
        "no path is open for " + demands + (fault.arcs.empty() ? "" : " without " + arcs);
  }
  return fault;
}

/// The demands that have no path in a case.
template <Deferred B = Build>
network::Fault diagnose_gaps(Scenario& scenario, int index) {
  return diagnose(scenario, index, VectorOf<B>::Zero(std::ssize(scenario.problem().arcs)));
}

}  // namespace ravine::detail::net
