#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/cuts.hpp>
#include <ravine/solvers/nonsmooth/least_distance.hpp>
#include <span>

namespace ravine::detail::net {

/// The capacities that meet all cuts and limits, and cost no more than a level. The objective must
/// be linear. Its half-spaces are the level, then the lower and the upper limits, then the cuts.
template <Deferred B = Build>
class LevelSet {
 public:
  LevelSet(const Cost<B>& cost, const Pool<B>& pool)
      : cost_(&cost),
        pool_(&pool),
        n_(cost.desired().size()),
        units_(cost.prices().cwiseSqrt().cwiseInverse()) {}

  /// Its point nearest to `from`, where a change weighs by its link's price. Nothing if rounding or
  /// the deadline prevents that.
  std::optional<VectorOf<B>> project(const VectorOf<B>& from, double level,
                                     const Deadline& deadline) {
    add_new_cuts();
    spaces_[0].need = -level / level_norm_;
    const VectorOf<B> start = from.cwiseQuotient(units_);
    leeway_ = 1e-10 * start.norm();
    if (nearest_->solve(*this, start.data(), infinity<double>, 20 * n_, deadline) !=
        Distance::found) {
      nearest_->clear();
      return std::nullopt;
    }
    VectorOf<B> y = nearest_->point().cwiseProduct(units_);
    clamp(y, cost_->limits());
    return y.allFinite() ? std::optional(y) : std::nullopt;
  }

  void normal(Index j, double* out) const {
    std::fill_n(out, n_, 0.0);
    for (const auto& [a, coefficient] : spaces_[j].terms) out[a] = -coefficient;
  }
  [[nodiscard]] double offset(Index j) const {
    return j < spaces_.count() ? -spaces_[j].need : infinity<double>;
  }
  [[nodiscard]] double leeway(Index /*j*/) const { return leeway_; }

  void multiply(std::span<const Index> some, const double* z, double* out) const {
    for (const Index j : some) {
      double sum = 0;
      for (const auto& [a, coefficient] : spaces_[j].terms) sum -= coefficient * z[a];
      out[j] = sum;
    }
  }

 private:
  using Nearest = Later<B, LeastDistance<double>>;

  /// In the new units and with length 1. Returns the length that it had.
  double add(Cut cut) {
    double squares = 1e-300;
    for (auto& [a, coefficient] : cut.terms) squares += square(coefficient *= units_[a]);
    const double norm = std::sqrt(squares);
    for (lp::Term& term : cut.terms) term.coefficient /= norm;
    cut.need /= norm;
    spaces_.push_back(std::move(cut));
    return norm;
  }

  void add_new_cuts() {
    if (spaces_.empty()) {
      Cut level;
      for (int a = 0; a < n_; ++a) level.terms.push_back({a, -cost_->term(a, 1)});
      level_norm_ = add(std::move(level));
      for (int a = 0; a < n_; ++a) {
        add({.terms = {{a, 1}}, .need = cost_->limits().lower[a]});
        add({.terms = {{a, -1}}, .need = -cost_->limits().upper[a]});
      }
    }
    for (; known_ < pool_->count(); ++known_) add((*pool_)[known_]);
    if (!nearest_ || nearest_->weights().count() < spaces_.count())
      nearest_ = std::make_unique<Nearest>(n_, 2 * spaces_.count(), n_);
  }

  const Cost<B>* cost_;
  const Pool<B>* pool_;
  Index n_;
  VectorOf<B> units_;
  Indexed<Cut> spaces_;
  std::unique_ptr<Nearest> nearest_;
  int known_ = 0;  // of the pool's cuts
  double level_norm_ = 1;
  double leeway_ = 0;
};

}  // namespace ravine::detail::net
