#pragma once

#include <cmath>
#include <ravine/core/certificate.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

/// Of the convex combinations of cuts that a method forms by itself, the one that proves most.
template <Real Scalar, int Dim>
class BestCut {
 public:
  explicit BestCut(Index n) : gradient_(n), held_(n) {}

  /// What it allows f to fall within the radius of the certificate.
  [[nodiscard]] Scalar fall() const { return fall_; }
  /// The same combination of the cuts' pulls.
  [[nodiscard]] const Indexed<Scalar>& pulls() const { return pulls_; }
  void forget() { fall_ = infinity<Scalar>; }

  /// Takes a plane at the merit's best point, if it proves more there than the one so far.
  void offer(const Merit<Scalar, Dim>& f, const Minorant<Scalar, Dim>& plane) {
    if (fall_ < infinity<Scalar>) fall_ = measure(f, at(plane.x), held_.data());
    if (!(measure(f, plane, nullptr) < fall_)) return;
    fall_ = measure(f, plane, held_.data());
    error_ = plane.error;
    std::copy_n(plane.gradient, plane.x.size(), gradient_.data());
    intercept_ = plane.height - dot(gradient_, plane.x) - error_ * safe_norm(plane.x);
    pulls_.assign(plane.pulls, plane.pulls + f.pulls().size());
  }

  /// Offers it to the run, whose best point may have moved since.
  void report(Evaluator<Scalar, Dim>& run, bool is_evidence) const {
    if (fall_ < infinity<Scalar>) run.offer(at(run.best_x()), is_evidence);
  }

 private:
  [[nodiscard]] Minorant<Scalar, Dim> at(const Vector<Scalar, Dim>& x) const {
    return {
        x, intercept_ + dot(gradient_, x), gradient_.data(), error_, held_.data(), pulls_.data()};
  }

  /// The fall that a plane allows. `held`, unless null, gets the variables whose bounds are so near
  /// that they limit it more than the radius does.
  static Scalar measure(const Merit<Scalar, Dim>& f, const Minorant<Scalar, Dim>& plane,
                        char* held) {
    const Index n = plane.x.size();
    const Scalar radius = std::max(f.radius(plane.x), f.least_radius);
    const Scalar unit = size_or_one(Eigen::Map<const Vector<Scalar>>(plane.gradient, n));
    Scalar slack = f.best_value() - plane.height;
    Scalar squares = 0;
    for (Index i = 0; i < n; ++i) {
      const Scalar fall = plane.fall_to_bound(f.bounds(), i);
      const bool is_held = fall * static_cast<Scalar>(n) <= std::abs(plane.gradient[i]) * radius;
      slack += is_held ? fall : 0;
      squares += is_held ? 0 : square(plane.gradient[i] / unit);
      if (held != nullptr) held[i] = is_held ? 1 : 0;
    }
    return (f.is_convex() ? std::max(slack, Scalar{0}) : std::abs(slack)) +
           (std::sqrt(squares) * unit + plane.error) * radius;
  }

  Vector<Scalar> gradient_;
  Indexed<char> held_;
  Indexed<Scalar> pulls_;
  Scalar intercept_ = 0;
  Scalar error_ = 0;
  Scalar fall_ = infinity<Scalar>;
};

}  // namespace ravine::detail
