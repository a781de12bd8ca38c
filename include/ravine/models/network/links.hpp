#pragma once

#include <algorithm>
#include <map>
#include <ravine/core/box.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/network/problem.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// For each arc the other one of its link, or itself if it has none. A link is an arc together with
/// the next opposite one that is still single.
inline Indexed<int> twins_of(const Problem& problem) {
  Indexed<int> twins(std::ssize(problem.arcs));
  std::multimap<std::pair<int, int>, int> single;
  for (int a = 0; a < twins.count(); ++a) {
    const network::Arc& arc = item(problem.arcs, a);
    twins[a] = a;
    if (const auto [first, last] = single.equal_range({arc.to, arc.from}); first != last) {
      std::swap(twins[a], twins[first->second]);
      single.erase(first);
    } else {
      single.emplace(std::pair{arc.from, arc.to}, a);
    }
  }
  return twins;
}

/// One field of every arc.
inline Eigen::VectorXd column(const std::vector<network::Arc>& arcs, double network::Arc::*field) {
  Eigen::VectorXd values(std::ssize(arcs));
  for (Index a = 0; a < values.size(); ++a) values[a] = item(arcs, a).*field;
  return values;
}

/// The capacities to choose: one for each arc, or one for both arcs of a link. The solver's y has
/// an entry for each of these, while paths, loads and lengths go by the problem's arcs.
struct Links {
  /// Each one's costs and limits.
  Indexed<network::Arc> all;
  /// For each arc its link, and the arc on whose load it counts.
  Indexed<int> of;
  Indexed<int> row;

  explicit Links(const Problem& problem) {
    const bool separate = problem.link_model == network::LinkModel::separate;
    const Indexed<int> twins = separate ? Indexed<int>() : twins_of(problem);
    for (int a = 0; a < std::ssize(problem.arcs); ++a) {
      const int first = separate ? a : std::min(a, twins[a]);
      row.push_back(problem.link_model == network::LinkModel::shared ? first : a);
      of.push_back(first == a ? all.count() : int{of[first]});
      if (first == a) all.push_back(item(problem.arcs, a));
      if (first != a) join(all[of[a]], item(problem.arcs, a), first, a);
    }
  }

  [[nodiscard]] Eigen::VectorXd by_arcs(const Eigen::VectorXd& values) const {
    Eigen::VectorXd spread(of.count());
    for (int a = 0; a < of.count(); ++a) spread[a] = values[of[a]];
    return spread;
  }

  [[nodiscard]] Eigen::VectorXd summed(const Eigen::VectorXd& by_arcs) const {
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(all.count());
    for (int a = 0; a < of.count(); ++a) sums[of[a]] += by_arcs[a];
    return sums;
  }

 private:
  static void join(network::Arc& link, const network::Arc& twin, int first, int second) {
    const auto require_equal = [&](double one, double other, const char* what) {
      if (one == other) return;
      refuse("arcs ", first, " and ", second, " are one link and must have the same ", what,
             " capacity, got ", one, " and ", other);
    };
    require_equal(link.existing, twin.existing, "existing");
    require_equal(link.desired, twin.desired, "desired");
    link.cost = link.cost / 2 + twin.cost / 2;
    link.setup_cost = link.setup_cost / 2 + twin.setup_cost / 2;
    link.lower = std::max(link.lower, twin.lower);
    link.upper = std::min(link.upper, twin.upper);
    if (link.lower <= link.upper) return;
    refuse("arcs ", first, " and ", second, " are one link and their limits must overlap, got [",
           link.lower, ", ", link.upper, "]");
  }
};

/// The limits on the links' added capacities, over all choices of a Boolean problem.
inline Box<> limits_of(const Problem& problem) {
  const Links links(problem);
  Box<> limits{column(links.all, &network::Arc::lower), column(links.all, &network::Arc::upper)};
  if (problem.boolean) limits.lower.setZero();
  return limits;
}

}  // namespace ravine::detail::net
