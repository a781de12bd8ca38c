#pragma once

#include <map>
#include <ravine/core/indexed.hpp>
#include <ravine/models/network/problem.hpp>
#include <utility>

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

}  // namespace ravine::detail::net
