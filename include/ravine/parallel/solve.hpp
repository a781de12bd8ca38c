#pragma once

#include <concepts>
#include <functional>
#include <mutex>
#include <ravine/core/oracle.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/result.hpp>
#include <ravine/parallel/crew.hpp>
#include <set>
#include <string>
#include <string_view>

namespace ravine {
namespace detail {

/// Result::method views a literal, so a name that was received has to last as long as one.
inline std::string_view lasting(std::string name) {
  static std::mutex mutex;
  static std::set<std::string> names;
  const std::scoped_lock lock(mutex);
  return *names.insert(std::move(name)).first;
}

/// Calls `visit` with the members of a result that are plain data.
template <class R, class Visit>
requires requires(R& result) { result.dilation; }
void visit_members(R& r, Visit visit) {
  visit(r.x, r.value, r.status, r.iterations, r.evaluations, r.evidence, r.measure, r.violation,
        r.dilation.zeroed_components, r.dilation.multiplications, r.certificate.slack,
        r.certificate.slope, r.multipliers.inequalities, r.multipliers.equalities,
        r.multipliers.linear, r.multipliers.nonlinear, r.multipliers.domain, r.multipliers.bounds,
        r.wrong_entry);
}

}  // namespace detail

namespace parallel {

/// The sum of all ranks' shares, as an oracle on rank 0.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
using Total = std::function<Scalar(const Vector<Scalar, Dim>&, Vector<Scalar, Dim>&)>;

/// Solves with a function that is spread over the ranks. Each passes the oracle of its own share.
/// `run(total)` is called on rank 0 alone, gives `total` to any solver, and returns its Result,
/// which every rank then gets. The shares are added in the order of the ranks.
template <Real Scalar = double, int Dim = Eigen::Dynamic, Oracle<Scalar, Dim> Share,
          std::invocable<const Total<Scalar, Dim>&> Run>
Result<Scalar, Dim> solve(const Ranks& ranks, Share&& share, Run&& run) {
  using detail::Message;
  using Point = Vector<Scalar, Dim>;
  detail::Crew crew(ranks, [&](Message& request) {
    const auto x = request.next<Point>();
    Point g = Point::Constant(x.size(),
                              detail::not_a_number<Scalar>);  // so that an unwritten entry shows
    const auto value = static_cast<Scalar>(share(x, g));
    detail::require_size(g.size(), x.size(), "the share's subgradient g");
    return Message().write(value, g);
  });
  const Total<Scalar, Dim> total = [&crew](const Point& x, Point& g) {
    Scalar value = 0;
    g.setZero(x.size());
    for (Message& reply : crew.ask(x)) {
      value += reply.next<Scalar>();
      g += reply.next<Point>();
    }
    return value;
  };
  Message answer = crew.run([&] {
    const Result<Scalar, Dim> result = run(total);
    Message message;
    detail::visit_members(result, [&](const auto&... members) { message.write(members...); });
    return message.write(std::string(result.method));
  });
  Result<Scalar, Dim> result;
  detail::visit_members(result, [&](auto&... members) { answer.read(members...); });
  result.method = detail::lasting(answer.next<std::string>());
  return result;
}

}  // namespace parallel
}  // namespace ravine
