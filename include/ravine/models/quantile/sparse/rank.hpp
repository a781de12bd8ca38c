#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <ravine/models/quantile/data/random.hpp>
#include <ravine/models/quantile/sparse/frame.hpp>
#include <ravine/models/quantile/sparse/normal_matrix.hpp>

// Which columns of a sparse design are combinations of earlier ones. The factorisation finds as
// many, but in its own order, in which the intercept would go and all of a set of dummies stay.
namespace ravine::detail::rq {

/// Null vectors, reduced until no two end in the same column. Those columns are the dependent ones.
class NullSpace {
 public:
  using Entries = std::map<Index, double>;

  static constexpr double noise = 1e-7;

  void add(Entries vector) {
    while (!vector.empty()) {
      const auto [last, value] = *vector.rbegin();
      const auto other = by_last_.find(last);
      if (other == by_last_.end()) {
        by_last_.emplace(last, std::move(vector));
        return;
      }
      const double share = value / other->second.rbegin()->second;
      for (const auto& [j, entry] : other->second) {
        vector[j] -= share * entry;
        if (std::abs(vector[j]) <= noise * std::abs(share * entry)) vector.erase(j);
      }
    }
  }

  void list_in(RowList& columns) const {
    for (const auto& [last, vector] : by_last_) columns.push_back(last);
  }

 private:
  std::map<Index, Entries> by_last_;
};

/// A frame without dependent columns. Nothing if the time runs out, or if some columns are so
/// nearly dependent that the normal equations cannot tell.
template <Deferred B = Build>
std::optional<SparseFrame<B>> independent_frame(const Design<B>& design, const VectorOf<B>& weights,
                                                const Budget& budget, bool& out_of_time) {
  SparseFrame<B> frame(design, weights, {});
  const SparseRows<B>& rows = frame.rows();
  NormalMatrix<B> normal(frame.pattern(), budget);
  normal.assemble(rows, rows.squared_lengths().cwiseMax(1e-100).cwiseInverse());
  RowList pinned;
  const bool factored = normal.factor_singular(pinned);
  out_of_time = normal.out_of_time();
  if (!factored) return std::nullopt;
  if (pinned.empty()) return frame;

  std::mt19937_64 engine;
  VectorOf<B> z = VectorOf<B>::Zero(rows.cols());
  for (const Index j : pinned) z[j] = 1 + unit_random(engine);
  z = normal.null_vector(z);
  VectorOf<B> seen;
  rows.multiply(z, seen);
  if (!(seen.cwiseAbs().maxCoeff() <= 1e-9 * z.cwiseAbs().maxCoeff())) return std::nullopt;

  NullSpace null_space;
  for (const Index j : pinned) {
    out_of_time = budget.remaining().time_limit.count() <= 0;
    if (out_of_time) return std::nullopt;
    z = normal.null_vector(VectorOf<B>::Unit(rows.cols(), j));
    const double least = NullSpace::noise * z.cwiseAbs().maxCoeff();
    NullSpace::Entries entries;
    for (Index k = 0; k < z.size(); ++k) {
      if (std::abs(z[k]) > least) entries.emplace(frame.column_of(k), z[k]);
    }
    null_space.add(std::move(entries));
  }
  RowList dependent = frame.dependent_columns();
  null_space.list_in(dependent);
  return SparseFrame<B>(design, weights, std::move(dependent));
}

}  // namespace ravine::detail::rq
