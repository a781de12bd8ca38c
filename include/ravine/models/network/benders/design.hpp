#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/entry.hpp>
#include <ravine/models/network/benders/r_master.hpp>
#include <ravine/models/network/benders/search.hpp>
#include <ravine/parallel/crew.hpp>

namespace ravine::detail::net {

/// What Clp and Cbc add, in a program that has them.
struct BackEnd {
  void (*check_boolean)(const Problem& problem);
  Status (*cutting_planes)(const Problem& problem, const Cost<>& cost, Record<>& record,
                           double unit, const Eigen::VectorXd& safe);
};

template <Deferred = Build>
void write_result(Message& message, const network::Result& r) {
  message.write(r.capacity, r.objective, r.bound, r.status, r.method, r.iterations, r.evaluations,
                r.faults.size());
  for (const auto& f : r.faults)
    message.write(f.failure, f.demands, f.arcs, f.shortfall, f.message);
}

template <Deferred = Build>
network::Result read_result(Message message) {
  network::Result r;
  message.read(r.capacity, r.objective, r.bound, r.status, r.method, r.iterations, r.evaluations);
  r.faults.resize(message.next<std::size_t>());
  for (auto& f : r.faults) message.read(f.failure, f.demands, f.arcs, f.shortfall, f.message);
  return r;
}

inline network::Method choose_method(const Problem& problem, const network::Options& options,
                                     const BackEnd* coin) {
  using network::Method;
  require(options.gap >= 0 && options.gap < 1, "gap must lie in [0, 1)", options.gap);
  const bool is_linear_form = !problem.oracle && problem.objective != Objective::squared_deviation;
  if (coin == nullptr && (problem.boolean || options.method == Method::cutting_planes)) {
    refuse(problem.boolean ? "a Boolean problem needs Cbc" : "cutting planes need Clp",
           ", got a program without it; link the target ravine::coin");
  }
  if (problem.boolean) coin->check_boolean(problem);
  const Method best =
      coin != nullptr && is_linear_form ? Method::cutting_planes : Method::r_algorithm;
  const Method method = options.method == Method::automatic ? best : options.method;
  if (method == Method::cutting_planes ? !is_linear_form : problem.boolean) {
    refuse(problem.boolean ? "a Boolean problem needs cutting planes"
                           : "squares and oracles need the r-algorithm",
           ", got the method ", to_string(method));
  }
  return method;
}

/// The work of rank 0.
template <Deferred = Build>
Status design(const Problem& problem, Record<>& record, const BackEnd* coin, bool may_switch) {
  Box<> limits = limits_of(problem);
  auto faults = record.survey().start(limits.upper);
  if (!faults) return Status::time_limit;
  record.result.faults = *std::move(faults);
  if (!record.result.faults.empty()) return Status::infeasible;
  // A Boolean problem starts with all arcs built.
  limits.lower = column(Links(problem).all, &network::Arc::lower);
  const Cost<> cost(problem, limits);
  const auto safe = record.offer(cost, cost.ideal());
  if (!safe) return record.budget().spent().value_or(Status::stalled);
  if (!std::isfinite(record.result.objective)) return Status::not_finite;
  if (cost.is_linear()) record.survey().add_cheapest_paths(cost);
  const double unit = unit_of(problem, *safe);
  if (record.result.method == network::Method::cutting_planes) {
    const Status status = coin->cutting_planes(problem, cost, record, unit, *safe);
    if (status != Status::stalled || problem.boolean || !may_switch) return status;
    // Numbers that span many digits can defeat Clp's tolerances. The cuts remain.
    record.result.method = network::Method::r_algorithm;
  }
  const Eigen::VectorXd best = record.result.capacity;
  return Search(RMaster<>(cost, unit, best), cost, record, best).run(/*proves=*/true);
}

template <Deferred = Build>
network::Result lead(const Problem& problem, const network::Options& options, const BackEnd* coin,
                     Crew& crew) {
  Budget budget(options.stop);
  int workers = 0;
  const std::vector<Message> replies = crew.ask();
  for (Message reply : replies) {
    workers += reply.next<int>();
    require(reply.next<std::uint64_t>() == fingerprint(problem),
            "all ranks must pass the same problem", "different ones");
  }
  Survey<> survey(problem, crew, workers, budget);
  Record<> record(problem, options, survey, budget);
  network::Result& result = record.result;
  result.method = choose_method(problem, options, coin);
  result.status = design(problem, record, coin, options.method == network::Method::automatic);
  if (result.capacity.size() > 0 && !survey.kept_routings_fit(result.capacity)) {
    result = {.bound = result.bound, .status = Status::stalled, .method = result.method};
  }
  if (result.capacity.size() > 0) result.capacity = Links(problem).by_arcs(result.capacity);
  result.bound =
      result.faults.empty() ? std::min(result.bound, result.objective) : infinity<double>;
  result.iterations = budget.iterations();
  result.evaluations = budget.evaluations();
  return std::move(result);
}

template <Deferred B>
network::Result solve_network(const Problem& problem, const network::Options& options,
                              const BackEnd* coin) {
  std::optional<Cases<B>> cases;
  Crew crew(options.ranks, [&](Message& request) {
    if (cases) return cases->serve(request.next<Order>(), request);
    validate(problem);  // here, so that a mistake on one rank ends all
    require_room(problem, options.ranks.size());
    return Message().write(cases.emplace(problem, options).threads(), fingerprint(problem));
  });
  network::Result result = read_result(crew.run([&] {
    Message message;
    write_result(message, lead(problem, options, coin, crew));
    return message;
  }));
  if (cases && result.capacity.size() > 0) result.routing = cases->take_routings();
  return result;
}

RAVINE_DETAIL_COMPILED(network::Result solve_network(const Problem&, const network::Options&,
                                                     const BackEnd*));

}  // namespace ravine::detail::net
