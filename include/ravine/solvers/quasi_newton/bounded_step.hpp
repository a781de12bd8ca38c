#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/stationarity.hpp>
#include <ravine/line_search/ray.hpp>
#include <ravine/solvers/quasi_newton/cauchy_point.hpp>
#include <ravine/solvers/quasi_newton/compact_form.hpp>
#include <ravine/solvers/quasi_newton/pair_memory.hpp>
#include <vector>

namespace ravine::detail {

/// The step of L-BFGS-B (Byrd, Lu, Nocedal and Zhu; Morales and Nocedal): the Cauchy point chooses
/// the variables to hold at their bounds, the model is minimised over the others, and the result is
/// projected on the box. One pass over the pairs gives every product that this needs, and a second
/// forms the step. While no bound is in the way, the plain L-BFGS step is that minimum, and is
/// used.
template <Real Scalar, int Dim>
class BoundedStep {
 public:
  static constexpr Index work_vectors = 3;

  BoundedStep(const Box<Scalar, Dim>& box, PairMemory<Scalar>& pairs)
      : box_(&box),
        pairs_(&pairs),
        form_(pairs.capacity()),
        cauchy_(box, pairs.capacity()),
        is_free_(Vector<Scalar>::Ones(box.lower.size())),
        products_(2 * pairs.capacity(), work_vectors),
        row_(2 * pairs.capacity()) {
    changed_.reserve(static_cast<std::size_t>(box.lower.size()));
  }

  /// Call when the pairs have gained one.
  void note_pair() { new_pair_ = true; }

  /// The slope is not positive if the model has broken down.
  Ray<Scalar, Dim> ray(const Point<Scalar, Dim>& point) {
    if (plain_) {
      const auto direction = pairs_->direction(point.gradient);
      auto target = work(target_slot);
      target = point.x - direction;
      if ((target - box_->lower).cwiseMin(box_->upper - target).minCoeff() >= 0) {
        return {{direction.data(), direction.size()},
                direction.dot(point.gradient),
                1,
                box_,
                target.data()};
      }
      leave_plain();
    }
    find_products(point);
    auto g = work(gradient_slot);
    if (!form_.factor_whole(*pairs_)) return broken();
    cauchy_.find(point.x, g, products_.col(gradient_slot), *pairs_, form_);
    update_free_set();
    if (!form_.factor_free(*pairs_)) return broken();
    // Returning costs m passes, so it waits until the bounds have been idle for m iterations.
    idle_ = held_count_ == 0 ? idle_ + 1 : 0;
    if (idle_ > pairs_->capacity()) {
      plain_ = true;
      pairs_->break_sequence();
    }
    return minimize_subspace(point);
  }

 private:
  // The history's work vectors. The first ends as the direction; the others start as s and y on the
  // free variables.
  static constexpr Index gradient_slot = 0;
  static constexpr Index step_slot = 1;
  static constexpr Index target_slot = 2;

  auto work(Index slot) { return pairs_->history().work(slot); }
  [[nodiscard]] Index used() const { return 2 * pairs_->size(); }

  Ray<Scalar, Dim> broken() {
    changed_.clear();
    return {{work(step_slot).data(), is_free_.size()}, 0};
  }

  void leave_plain() {
    plain_ = new_pair_ = false;
    idle_ = 0;
    form_.held().setZero();
    for (Index j = 0; j < used(); ++j) {
      work(0) = pairs_->history().column(j);
      pairs_->history().multiply_transposed(used(), 1, products_);
      form_.free().col(j).head(used()) = products_.col(0).head(used());
    }
  }

  /// The pass that gives W'g on the variables that can move, and the new pair's products.
  void find_products(const Point<Scalar, Dim>& point) {
    auto& history = pairs_->history();
    auto g = work(gradient_slot);
    set_entries(g, projected_gradient(point, *box_));
    changed_.clear();
    for (Index i = 0, n = g.size(); i < n; ++i) {
      if ((g[i] != 0) == (is_free_[i] != 0)) continue;
      const bool blocked =
          is_blocked(point.x[i], point.gradient[i], box_->lower[i], box_->upper[i]);
      if (blocked == (is_free_[i] != 0)) changed_.push_back(static_cast<Variable>(i));
    }
    if (!std::exchange(new_pair_, false) || used() == 0) {
      return history.multiply_transposed(used(), 1, products_);
    }
    const Index s = 2 * pairs_->slot(pairs_->size() - 1);
    work(1) = history.column(s).cwiseProduct(is_free_);
    work(2) = history.column(s + 1).cwiseProduct(is_free_);
    history.multiply_transposed(used(), 3, products_);
    // Of the held variables only those that have just landed have moved. y's products over them
    // enter N only with newer s, and so are not needed.
    auto held = form_.held().col(s).head(used());
    held.setZero();
    for (const Index i : cauchy_.landed()) {
      history.copy_row(i, used(), row_);
      held += row_[s] * row_.head(used());
    }
    for (Index j = 0; j < used(); ++j) {
      form_.held()(s, j) = held[j];
      form_.free()(s, j) = form_.free()(j, s) = products_(j, 1);
      form_.free()(s + 1, j) = form_.free()(j, s + 1) = products_(j, 2);
    }
  }

  void update_free_set() {
    const auto flip = [this](Index i) {
      const Scalar sign = 1 - 2 * is_free_[i];
      is_free_[i] += sign;
      held_count_ -= static_cast<Index>(sign);
      pairs_->history().copy_row(i, used(), row_);
      form_.move_row(row_, used(), sign);
    };
    for (const Index i : changed_) flip(i);
    for (const Index i : cauchy_.landed()) flip(i);
    if (!changed_.empty() || !cauchy_.landed().empty()) form_.finish_moves(used());
  }

  /// On the free variables the model's minimum is at x - c g + c W v, where
  /// (N - c W_F'W_F) v = (W' times the landed variables' moves) - c W_F'g.
  Ray<Scalar, Dim> minimize_subspace(const Point<Scalar, Dim>& point) {
    const Scalar c = pairs_->scale();
    row_.head(used()) =
        c * (cauchy_.landed_sum().head(used()) - c * cauchy_.moving_sum().head(used()));
    form_.solve(row_);
    auto step = work(step_slot);
    step = -c * work(gradient_slot);
    pairs_->history().add_combination(used(), row_, step_slot);
    auto target = work(target_slot);
    target = (point.x + step.cwiseProduct(is_free_)).cwiseMax(box_->lower).cwiseMin(box_->upper);
    Ray<Scalar, Dim> projected = aim(point);
    if (projected.slope > 0) return projected;

    // The projection has spoilt the descent. Go from the Cauchy point only as far as the box
    // allows.
    target = point.x - cauchy_.time() * point.gradient.cwiseProduct(is_free_);
    step = (point.x + step - target).cwiseProduct(is_free_);
    Scalar share = 1;
    for (Index i = 0; i < step.size(); ++i) {
      const Scalar room = (step[i] > 0 ? box_->upper[i] : box_->lower[i]) - target[i];
      if (step[i] != 0) share = std::min(share, std::max(Scalar{0}, room / step[i]));
    }
    target = (target + share * step).cwiseMax(box_->lower).cwiseMin(box_->upper);
    return aim(point);
  }

  /// Puts the landed variables of the target on their bounds, and returns the ray to it.
  Ray<Scalar, Dim> aim(const Point<Scalar, Dim>& point) {
    auto target = work(target_slot);
    for (const Index i : cauchy_.landed()) {
      target[i] = point.gradient[i] > 0 ? box_->lower[i] : box_->upper[i];
    }
    auto direction = work(gradient_slot);
    direction = point.x - target;
    return {{direction.data(), direction.size()},
            direction.dot(point.gradient),
            1,
            box_,
            target.data()};
  }

  const Box<Scalar, Dim>* box_;
  PairMemory<Scalar>* pairs_;
  CompactForm<Scalar> form_;
  CauchyPoint<Scalar, Dim> cauchy_;
  Vector<Scalar> is_free_;         // 1 or 0, as the form's products stand
  std::vector<Variable> changed_;  // blocked but marked free, or the reverse
  ColumnMatrix<Scalar> products_;
  Vector<Scalar> row_;
  Index held_count_ = 0;
  Index idle_ = 0;
  bool plain_ = true;
  bool new_pair_ = false;
};

}  // namespace ravine::detail
