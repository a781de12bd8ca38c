#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <ravine/core/solver_interface.hpp>
#include <ravine/core/stationarity.hpp>
#include <ravine/solvers/plain_state.hpp>
#include <utility>

namespace ravine {

/// The factor on the subgradient g at iteration k = 1, 2, ..., from the first step h. The numbers
/// are the thesis's formulas.
enum class StepRule {
  diminishing,             ///< h / sqrt(k), 1.17
  square_summable,         ///< h / k, 1.18
  square_summable_length,  ///< h / (k |g|), 1.19
  constant_length,         ///< h / |g|, 1.20
  constant,                ///< h, 1.21
  halving,                 ///< h, halved after every `halve_every` iterations, 1.22
  polyak,                  ///< (f - optimum) / |g|^2, 1.23
};

/// The subgradient method, projected if there is a box. It needs O(n) memory and is slow on
/// ravines. It has no test of its own for a minimum, so give it a budget or a target.
template <Real Scalar = double, int Dim = Eigen::Dynamic>
class Subgradient : public detail::SolverInterface<Subgradient<Scalar, Dim>, Scalar, Dim> {
 public:
  static constexpr bool takes_box = true;

  struct Options {
    StepRule rule = StepRule::square_summable_length;
    /// h > 0.
    Scalar step = 1;
    std::int64_t halve_every = 100;
    /// The optimal value, which Polyak's rule needs.
    std::optional<Scalar> optimum = std::nullopt;
    /// Camerini, Fratta and Maffioli's gamma in [0, 2): how much of the zigzag to take out of the
    /// direction. They suggest 1.5.
    Scalar deflection = 0;
    Stop<Scalar> stop = {};
  };

  using State = detail::PlainState<Scalar, Dim>;

  Subgradient() = default;

  explicit Subgradient(const Options& options) : options_(options) {
    detail::require_positive(options.step, "step");
    detail::require(options.halve_every >= 1, "halve_every must be at least 1",
                    options.halve_every);
    detail::require(options.deflection >= 0 && options.deflection < 2,
                    "deflection must lie in [0, 2)", options.deflection);
    if (options.rule == StepRule::polyak) detail::require_optimum(options.optimum);
    detail::validate(options.stop);
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  friend detail::Run<Subgradient, Scalar, Dim>;

  Result<Scalar, Dim> solve(const detail::Task<Scalar, Dim>& task, State& state) const {
    task.move_inside(state.x);
    detail::Evaluator<Scalar, Dim> run(task, options_.stop, state.x, "subgradient method");
    detail::Point<Scalar, Dim> point(state.x);
    detail::Point<Scalar, Dim> trial(state.x);
    Vector<Scalar, Dim> direction = Vector<Scalar, Dim>::Zero(state.x.size());
    const Scalar optimum = task.sign * options_.optimum.value_or(0);
    for (run.start(point); !run.finished(); std::swap(point, trial)) {
      if (options_.rule == StepRule::polyak && point.value <= optimum)
        run.finish(Status::target_reached);
      if (!run.next_iteration()) break;
      const Scalar against = std::min(Scalar{0}, direction.dot(point.gradient));
      const Scalar kept =
          against < 0 ? -options_.deflection * against / direction.squaredNorm() : 0;
      direction = point.gradient + kept * direction;
      Scalar factor = step(run.iterations(), detail::safe_norm(direction), point.value - optimum);
      for (int halvings = 0; halvings < std::numeric_limits<Scalar>::digits;
           ++halvings, factor /= 2) {
        trial.x = point.x - factor * direction;
        if (task.box != nullptr) detail::clamp(trial.x, *task.box);
        if (!run.evaluate(trial) || trial.finite()) break;
      }
      if (!run.stops_at(trial)) run.stops_after_move(detail::distance_between(trial.x, point.x));
      if (trial.x == point.x) run.finish(Status::stalled);
    }
    auto result = run.result();
    state.x = result.x;
    return result;
  }

  [[nodiscard]] Scalar step(std::int64_t iteration, Scalar norm, Scalar gap) const {
    const auto k = static_cast<Scalar>(iteration);
    const Scalar h = options_.step;
    const std::int64_t halvings = (iteration - 1) / options_.halve_every;
    switch (options_.rule) {
      case StepRule::diminishing: return h / std::sqrt(k);
      case StepRule::square_summable: return h / k;
      case StepRule::square_summable_length: return h / (k * norm);
      case StepRule::constant_length: return h / norm;
      case StepRule::halving: return h * std::exp2(-static_cast<Scalar>(halvings));
      case StepRule::polyak: return gap / norm / norm;
      case StepRule::constant: break;
    }
    return h;
  }

  Options options_;
};

RAVINE_DETAIL_COMPILED(struct detail::Run<Subgradient<>>);

}  // namespace ravine
