#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/core/threads.hpp>
#include <ravine/models/network/benders/objective.hpp>
#include <ravine/models/network/check.hpp>
#include <ravine/models/network/options.hpp>
#include <ravine/models/network/routing/inner_dual.hpp>
#include <ravine/models/network/routing/router.hpp>
#include <ravine/parallel/message.hpp>
#include <vector>

namespace ravine::detail::net {

/// What rank 0 asks of the cases.
enum class Order : char {
  start,   ///< take the cheapest paths
  secure,  ///< fit into the capacities given, or prove that it cannot be done
  test,    ///< the same, but by the inner r-algorithm first if the method has one
  keep,    ///< the present routings are those of the best network
  check,   ///< reply whether the kept routings fit into the capacities given
};

/// What a case replies.
struct Finding {
  /// The whole capacity that its present routing needs on each link; empty if it has none.
  Eigen::VectorXd needs;
  /// With empty lengths if the capacities were not proven too small.
  Metric proof;
};

template <Deferred = Build>
void require_room(const Problem& problem, int ranks) {
  const auto each = 250 * static_cast<double>(problem.demands.size()) / ranks +
                    40 * static_cast<double>(problem.arcs.size());
  require_memory(each * case_count(problem) + 64.0 * problem.vertices,
                 concat("routing the demands in ", case_count(problem), " cases"),
                 "spread the failures over more ranks");
}

/// A hash of all that the cases read, by which ranks tell that they have the same problem.
template <Deferred = Build>
std::uint64_t fingerprint(const Problem& p) {
  std::uint64_t hash = 0;
  const auto mix = [&hash](auto... values) {
    ((hash = std::rotl(hash, 29) * 0x9E3779B97F4A7C15U +
             std::bit_cast<std::uint64_t>(static_cast<double>(values))),
     ...);
  };
  mix(p.vertices, static_cast<int>(p.routing), static_cast<int>(p.link_model));
  for (const auto& arc : p.arcs) mix(arc.from, arc.to, arc.existing, arc.upper);
  for (const auto& demand : p.demands) {
    mix(demand.source, demand.sink, demand.volume);
    for (const Path& path : demand.paths) std::for_each(path.begin(), path.end(), mix);
  }
  for (const auto& failure : p.failures) {
    mix(failure.damage.size());
    for (const auto& [arc, share] : failure.damage) mix(arc, share);
    std::for_each(failure.waived.begin(), failure.waived.end(), mix);
  }
  return hash;
}

/// This rank's share of the cases. Each keeps its routing from one request to the next. As a
/// template it spares the headers that only include it from compiling the solver.
template <Deferred B = Build>
class Cases {
 public:
  Cases(const Problem& problem, const network::Options& options)
      : ranks_(options.ranks),
        nested_(options.method == network::Method::nested_r_algorithms),
        noise_(noise_of(problem)),
        routers_(thread_count(options.threads), Router<>(problem)),
        cases_(case_count(problem)) {
    const Cost<> cost(problem, limits_of(problem));
    prices_ = cost.links().by_arcs(cost.prices());
    first_lengths_ = cost.links().by_arcs(cost.first_lengths());
  }

  [[nodiscard]] int threads() const { return routers_.count(); }

  /// A request holds an Order, and unless that is `keep` the cases, the added capacities and the
  /// seconds left. The reply has a Finding for each case of this rank.
  Message serve(Order order, Message& request) {
    Message reply;
    if (order == Order::keep) {
      keep();
      return reply;
    }
    auto indices = request.next<Indexed<int>>();
    const auto added = request.next<VectorOf<B>>();
    const Deadline deadline(request.next<double>());
    std::erase_if(indices, [&](int index) { return index % ranks_.size() != ranks_.rank(); });
    if (order == Order::check) return reply.write(all_fit(indices, added));
    Indexed<Finding> findings(indices.count());
    run_tasks(indices.count(), threads(), [&](int task, int thread) {
      routers_[thread].scenario().select(indices[task]);
      findings[task] = work(order, routers_[thread], cases_[indices[task]], added, deadline);
    });
    for (const auto& [needs, proof] : findings) reply.write(needs, proof.lengths, proof.need);
    return reply;
  }

  /// Those that were kept; empty for the other ranks' cases.
  std::vector<std::vector<Flow>> take_routings() {
    std::vector<std::vector<Flow>> routings;
    routings.reserve(cases_.size());
    for (const Case& c : cases_)
      routings.push_back(c.kept_is_present ? c.mixture.flows() : c.kept.flows());
    return routings;
  }

 private:
  struct Case {
    Mixture mixture;
    VectorOf<B> lengths;  // the inner r-algorithm's last answer
    Mixture kept;
    bool kept_is_present = false;  // then `kept` is not filled until the mixture is about to change
  };

  void keep() {
    for (Case& c : cases_) c.kept_is_present = true;
  }

  bool all_fit(const Indexed<int>& indices, const VectorOf<B>& added) {
    Indexed<char> fits(indices.count());
    run_tasks(indices.count(), threads(), [&](int task, int thread) {
      const Case& c = cases_[indices[task]];
      Scenario& scenario = routers_[thread].scenario();
      scenario.select(indices[task]);
      fits[task] =
          routing_defect(scenario, added, (c.kept_is_present ? c.mixture : c.kept).flows()).empty();
    });
    return std::find(fits.begin(), fits.end(), 0) == fits.end();
  }

  Finding work(Order order, Router<>& router, Case& c, const VectorOf<B>& added,
               const Deadline& deadline) const {
    const VectorOf<B>& shares = router.scenario().shares();
    const VectorOf<B> capacity = router.scenario().capacity(added);
    std::optional<Metric> proof;
    if (order == Order::start) {
      if (deadline.passed() || !router.start(c.mixture, first_lengths_)) return {};
    } else if (!deadline.passed()) {
      // An overload costs its arc's price over its share, which is capped to keep the sums stable.
      const VectorOf<B> scales = shares.cwiseMax(0.1).cwiseInverse();
      if (nested_ && order == Order::test) {
        proof = maximize_shortfall(router.scenario(), router.table(), capacity,
                                   prices_.cwiseProduct(scales), c.lengths, deadline.remaining());
      }
      if (!proof) {
        if (std::exchange(c.kept_is_present, false)) c.kept = c.mixture;
        proof = router.route(c.mixture, capacity, prices_.cwiseProduct(scales.cwiseAbs2()), noise_,
                             deadline);
      }
    }
    const Links& links = router.scenario().links();
    Finding finding{VectorOf<B>::Zero(links.all.count()), std::move(proof).value_or(Metric{})};
    for (int a = 0; a < shares.size(); ++a) {
      double load = c.mixture.loads[a];
      if (load <= capacity[a] + 2 * noise_) load = std::min(load, capacity[a]);
      double& need = finding.needs[links.of[a]];
      need = std::max(need, shares[a] > 0 ? load / shares[a] : load);
    }
    return finding;
  }

  parallel::Ranks ranks_;
  bool nested_;
  double noise_;
  VectorOf<B> prices_;
  VectorOf<B> first_lengths_;
  Indexed<Router<>> routers_;  // one for each thread
  Indexed<Case> cases_;
};

}  // namespace ravine::detail::net
