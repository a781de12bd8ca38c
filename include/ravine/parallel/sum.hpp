#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ravine/core/indexed.hpp>
#include <ravine/core/threads.hpp>
#include <utility>

namespace ravine::parallel {

/// A callable `term(i, x, g)` that returns f_i(x) and adds one subgradient of f_i to g.
template <class T, class Scalar = double, int Dim = Eigen::Dynamic>
concept Terms = requires(const T& term, std::int64_t i, const Vector<Scalar, Dim>& x,
                         Vector<Scalar, Dim>& g) {
  { term(i, x, g) } -> std::convertible_to<Scalar>;
};

/// The oracle f_0 + ... + f_(count - 1), for any solver. With OpenMP the terms are called from
/// several threads at once. They are added in an order that depends only on the count of threads.
template <std::copy_constructible Term>
class Sum {
 public:
  /// `threads` = 0 takes as many as OpenMP offers.
  Sum(std::int64_t count, Term term, int threads = 0)
      : count_(count), term_(std::move(term)), threads_(detail::thread_count(threads)) {
    detail::require_non_negative(count, "the count of terms");
  }

  template <Real Scalar, int Dim>
  requires Terms<Term, Scalar, Dim> Scalar operator()(const Vector<Scalar, Dim>& x,
                                                      Vector<Scalar, Dim>& g) const {
    // Several parts for each thread even out terms of unequal cost.
    const auto parts = static_cast<int>(std::min<std::int64_t>(count_, std::int64_t{4} * threads_));
    g.setZero(x.size());
    if (threads_ == 1) return add(0, count_, x, g);
    detail::Indexed<std::pair<Scalar, Vector<Scalar, Dim>>> sums(parts, {0, g});
    detail::run_tasks(parts, threads_, [&](int part, int /*thread*/) {
      // Allocated by its own thread, a short vector shares no cache line with another's.
      Vector<Scalar, Dim> own = g;
      const auto start = [&](int k) {
        return count_ / parts * k + std::min<std::int64_t>(k, count_ % parts);
      };
      sums[part].first = add(start(part), start(part + 1), x, own);
      sums[part].second = own;
    });
    Scalar value = 0;
    for (const auto& [part_value, part_gradient] : sums) {
      value += part_value;
      g += part_gradient;
    }
    return value;
  }

 private:
  template <Real Scalar, int Dim>
  Scalar add(std::int64_t first, std::int64_t end, const Vector<Scalar, Dim>& x,
             Vector<Scalar, Dim>& g) const {
    Scalar value = 0;
    for (std::int64_t i = first; i < end; ++i) value += static_cast<Scalar>(term_(i, x, g));
    detail::require_size(g.size(), x.size(), "a term's subgradient g");
    return value;
  }

  std::int64_t count_;
  Term term_;
  int threads_;
};

}  // namespace ravine::parallel
