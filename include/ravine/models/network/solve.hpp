#pragma once

#include <algorithm>
#include <optional>
#include <ravine/models/network/r_master.hpp>
#include <ravine/models/network/search.hpp>
#include <ravine/parallel/crew.hpp>

// The target ravine::coin defines RAVINE_WITH_COIN. What depends on it gets a namespace of its own,
// so that files compiled with and without it can be linked together.
#if defined(RAVINE_WITH_COIN)
#include <ravine/models/network/boolean.hpp>
#include <ravine/models/network/clp_master.hpp>
#define RAVINE_BACK_END with_coin
#else
#define RAVINE_BACK_END eigen_alone
#endif

namespace ravine {
namespace detail::net {

inline void write_result(Message& message, const network::Result& r) {
  message.write(r.capacity, r.objective, r.bound, r.status, r.method, r.iterations, r.evaluations,
                r.faults.size());
  for (const auto& f : r.faults)
    message.write(f.failure, f.demands, f.arcs, f.shortfall, f.message);
}

inline network::Result read_result(Message message) {
  network::Result r;
  message.read(r.capacity, r.objective, r.bound, r.status, r.method, r.iterations, r.evaluations);
  r.faults.resize(message.next<std::size_t>());
  for (auto& f : r.faults) message.read(f.failure, f.demands, f.arcs, f.shortfall, f.message);
  return r;
}

inline namespace RAVINE_BACK_END {

inline network::Method choose_method(const Problem& problem, const network::Options& options) {
  using network::Method;
  require(options.gap >= 0 && options.gap < 1, "gap must lie in [0, 1)", options.gap);
  const bool is_linear_form = !problem.oracle && problem.objective != Objective::squared_deviation;
#if defined(RAVINE_WITH_COIN)
  const Method best = is_linear_form ? Method::cutting_planes : Method::r_algorithm;
  if (problem.boolean) capacity_program(problem);
#else
  const Method best = Method::r_algorithm;
  if (problem.boolean || options.method == Method::cutting_planes) {
    refuse(problem.boolean ? "a Boolean problem needs Cbc" : "cutting planes need Clp",
           ", got a program without it; link the target ravine::coin");
  }
#endif
  const Method method = options.method == Method::automatic ? best : options.method;
  if (method == Method::cutting_planes ? !is_linear_form : problem.boolean) {
    refuse(problem.boolean ? "a Boolean problem needs cutting planes"
                           : "squares and oracles need the r-algorithm",
           ", got the method ", to_string(method));
  }
  return method;
}

/// The work of rank 0.
inline Status design(const Problem& problem, Record& record, [[maybe_unused]] bool may_switch) {
  Box<> limits = limits_of(problem);
  record.result.faults = record.survey().start(limits.upper);
  if (!record.result.faults.empty()) return Status::infeasible;
  // A Boolean problem starts with all arcs built.
  limits.lower = column(problem, &network::Arc::lower);
  const Cost cost(problem, limits);
  const auto safe = record.offer(cost, cost.ideal());
  if (!safe) return Status::stalled;
  if (!std::isfinite(record.result.objective)) return Status::not_finite;
  if (cost.is_linear()) record.survey().add_cheapest_paths(cost);
  const double unit = unit_of(problem, *safe);
#if defined(RAVINE_WITH_COIN)
  if (problem.boolean) return BooleanSearch(problem, record, unit).run();
  if (record.result.method == network::Method::cutting_planes) {
    const Status status =
        Search(ClpMaster(problem, cost, unit, *safe), cost, record, *safe).run(/*proves=*/true);
    if (status != Status::stalled || !may_switch) return status;
    // Numbers that span many digits can defeat Clp's tolerances. The cuts remain.
    record.result.method = network::Method::r_algorithm;
  }
#endif
  const Eigen::VectorXd best = record.result.capacity;
  return Search(RMaster(cost, unit, best), cost, record, best).run(/*proves=*/true);
}

inline network::Result lead(const Problem& problem, const network::Options& options, Crew& crew) {
  Budget budget(options.stop);
  int workers = 0;
  const std::vector<Message> replies = crew.ask();
  for (Message reply : replies) {
    workers += reply.next<int>();
    require(reply.next<std::uint64_t>() == fingerprint(problem),
            "all ranks must pass the same problem", "different ones");
  }
  Survey survey(problem, crew, workers, budget);
  Record record(problem, options, survey, budget);
  network::Result& result = record.result;
  result.method = choose_method(problem, options);
  result.status = design(problem, record, options.method == network::Method::automatic);
  if (result.capacity.size() > 0 && !survey.kept_routings_fit(result.capacity)) {
    result = {.bound = result.bound, .status = Status::stalled, .method = result.method};
  }
  result.bound =
      result.faults.empty() ? std::min(result.bound, result.objective) : infinity<double>;
  result.iterations = budget.iterations();
  result.evaluations = budget.evaluations();
  return std::move(result);
}

}  // namespace RAVINE_BACK_END
}  // namespace detail::net

// NOLINTNEXTLINE(modernize-concat-nested-namespaces): clang-format 14 cannot read the short form
namespace network {
inline namespace RAVINE_BACK_END {

inline Result solve(const Problem& problem, const Options& options = {}) {
  using namespace detail::net;
  using detail::Message;
  std::optional<Cases<>> cases;
  detail::Crew crew(options.ranks, [&](Message& request) {
    if (cases) return cases->serve(request.next<Order>(), request);
    validate(problem);  // here, so that a mistake on one rank ends all
    require_room(problem, options.ranks.size());
    return Message().write(cases.emplace(problem, options).threads(), fingerprint(problem));
  });
  Result result = read_result(crew.run([&] {
    Message message;
    write_result(message, lead(problem, options, crew));
    return message;
  }));
  if (cases && result.capacity.size() > 0) result.routing = cases->take_routings();
  return result;
}

}  // namespace RAVINE_BACK_END
}  // namespace network
}  // namespace ravine

#undef RAVINE_BACK_END
