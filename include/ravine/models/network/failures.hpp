#pragma once

#include <cstddef>
#include <ravine/core/memory_limit.hpp>
#include <ravine/models/network/links.hpp>
#include <ravine/models/network/routing/diagnosis.hpp>
#include <utility>
#include <vector>

// The usual sets of failures. `share` is what a failed arc keeps of its capacity.
namespace ravine {
namespace detail::net {

inline void validate_for_failures(const Problem& problem, double share) {
  validate_arcs(problem);
  require(share >= 0 && share <= 1, "share must lie in [0, 1]", share);
}

template <Deferred B = Build>
std::vector<network::Fault> waive_gaps(Problem& problem) {
  validate(problem);
  Scenario scenario(problem);
  std::vector<network::Fault> faults;
  for (int index = 1; index < case_count(problem); ++index) {
    network::Fault fault = diagnose_gaps<B>(scenario, index);
    if (fault.demands.empty()) continue;
    std::vector<int>& waived = item(problem.failures, fault.failure).waived;
    waived.insert(waived.end(), fault.demands.begin(), fault.demands.end());
    faults.push_back(std::move(fault));
  }
  return faults;
}

}  // namespace detail::net

namespace network {

inline std::vector<Failure> single_arc_failures(const Problem& problem, double share = 0) {
  detail::net::validate_for_failures(problem, share);
  std::vector<Failure> failures;
  failures.reserve(problem.arcs.size());
  for (int a = 0; a < std::ssize(problem.arcs); ++a) {
    failures.push_back({.damage = {{a, share}}, .name = "arc " + problem.arc_name(a)});
  }
  return failures;
}

/// A link is an arc together with the next opposite one, if there is any.
inline std::vector<Failure> single_link_failures(const Problem& problem, double share = 0) {
  detail::net::validate_for_failures(problem, share);
  std::vector<Failure> failures;
  const auto twins = detail::net::twins_of(problem);
  for (int a = 0; a < twins.count(); ++a) {
    if (twins[a] < a) continue;
    const Arc& arc = detail::item(problem.arcs, a);
    const std::string ends = problem.vertex_name(arc.from) + " - " + problem.vertex_name(arc.to);
    failures.push_back(
        {.damage = {{a, share}},
         .name = "link " + (arc.name.empty() ? ends : arc.name + " (" + ends + ")")});
    if (twins[a] != a) failures.back().damage.push_back({twins[a], share});
  }
  return failures;
}

/// Every two links at once.
inline std::vector<Failure> double_link_failures(const Problem& problem, double share = 0) {
  const std::vector<Failure> links = single_link_failures(problem, share);
  detail::require_memory(128 * detail::square(static_cast<double>(links.size())),
                         "a list of all pairs of links", "list the pairs that matter instead");
  std::vector<Failure> failures;
  for (std::size_t i = 0; i < links.size(); ++i) {
    for (std::size_t j = i + 1; j < links.size(); ++j) {
      Failure& both = failures.emplace_back(links[i]);
      both.damage.insert(both.damage.end(), links[j].damage.begin(), links[j].damage.end());
      both.name += " and " + links[j].name;
    }
  }
  return failures;
}

/// Each vertex fails with all its arcs, and the demands from and to it are waived.
inline std::vector<Failure> single_vertex_failures(const Problem& problem) {
  detail::net::validate_arcs(problem);
  std::vector<Failure> failures;
  for (int v = 0; v < problem.vertices; ++v) {
    Failure& failure = failures.emplace_back();
    failure.name = "vertex " + problem.vertex_name(v);
    for (int a = 0; const Arc& arc : problem.arcs) {
      if (arc.from == v || arc.to == v) failure.damage.push_back({a, 0});
      ++a;
    }
    for (int k = 0; const Demand& demand : problem.demands) {
      if (demand.source == v || demand.sink == v) failure.waived.push_back(k);
      ++k;
    }
  }
  return failures;
}

/// Waives in each failure the demands that it leaves without a path, and returns those failures.
inline std::vector<Fault> waive_disconnected(Problem& problem);
RAVINE_DETAIL_DEFER(DeferredWaiver, std::vector<Fault> waive_disconnected(Problem& problem),
                    detail::net::waive_gaps(problem));

}  // namespace network
}  // namespace ravine
