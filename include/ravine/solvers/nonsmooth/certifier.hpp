#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/core/units.hpp>
#include <ravine/solvers/nonsmooth/combination.hpp>
#include <ravine/solvers/nonsmooth/least_distance.hpp>
#include <ravine/solvers/nonsmooth/level_set.hpp>
#include <ravine/solvers/nonsmooth/ripeness.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Keeps the cuts of the recent calls, and looks for the convex combination of them that nearly
/// cancels. To prove that f falls by less than some amount within a radius is to show that the
/// cuts' level set lies further away, and the weights of that least-distance problem are the
/// combination. docs/certificate.md has the method.
template <Real Scalar, int Dim>
class Certifier {
 public:
  using Call = FunctionRef<bool(const Vector<Scalar, Dim>&)>;

  Certifier(Evaluator<Scalar, Dim>& run, const Task<Scalar, Dim>& task,
            const Units<Scalar, Dim>& units, Index constraints)
      : Certifier(run, task, units, units.origin(), constraints) {}

  Certifier(Evaluator<Scalar, Dim>& run, const Task<Scalar, Dim>& task,
            const Units<Scalar, Dim>& units, const Vector<Scalar, Dim>& x0, Index constraints)
      : run_(&run),
        convex_(task.convex),
        units_(&units),
        centre_(x0),
        trial_(x0),
        cuts_(x0.size(), window(x0.size(), run.stop().max_evaluations, constraints), constraints),
        level_(cuts_, x0.size(), task.box),
        nearest_(x0.size() + 1, level_.count(), cuts_.capacity() - 1),
        ripeness_(x0.size()),
        latest_(x0.size(), constraints),
        best_(x0.size(), constraints) {}

  Certifier(const Certifier&) = delete;
  Certifier& operator=(const Certifier&) = delete;
  ~Certifier() = default;

  /// Call when the function has changed.
  void clear() {
    cuts_.clear();
    nearest_.clear();
    best_.clear();
    ripeness_ = Ripeness<Scalar>(centre_.size());
    radius_ = 0;
  }

  /// Keeps a call's cut, and returns where its pulls go.
  Scalar* add(const Point<Scalar, Dim>& point, Scalar noise, const Vector<Scalar, Dim>& best_x,
              Scalar best) {
    // The last search's cuts keep their places only while they can spare the next one its work.
    if (cuts_.count() == searched_at_ + cuts_.capacity() / 2) nearest_.clear();
    const Scalar intercept = point.value - dot(point.gradient, point.x);
    const Index place =
        cuts_.add({point.value, intercept, noise, !point.surrogate}, point.gradient.data(),
                  [this](Index j) { return nearest_.is_active(j); });
    level_.forget(place);
    if (!point.surrogate)
      ripeness_.note(std::abs(best - intercept - dot(point.gradient, best_x)), noise, best);
    return cuts_.pulls(place);
  }

  [[nodiscard]] const Cuts<Scalar>& cuts() const { return cuts_; }

  /// Lends the level set, in this frame or else the run's units, and its solver until take_back().
  std::pair<LevelSet<Scalar, Dim>&, LeastDistance<Scalar>&> lend(const Frame<Scalar>* frame) {
    take_back();
    searched_at_ = -cuts_.capacity();  // so that add() leaves the active set alone
    radius_ = 0;
    level_.set_units(units_->shape(), frame);
    return {level_, nearest_};
  }
  void take_back() { nearest_.clear(); }

  [[nodiscard]] bool is_ripe(Scalar tolerance) const { return ripeness_.is_ripe(tolerance); }
  /// What the best certificate so far allows f to fall within the radius.
  [[nodiscard]] Scalar fall() const { return best_.fall(); }

  /// What the last search's cuts said of a variable.
  [[nodiscard]] Slope slope(Index i) const { return level_.slope(i); }

  /// The rounding error of the calls that are about as good as the best one. One with more than
  /// `most` is a stray, such as a Lagrangian with wild multipliers.
  [[nodiscard]] Scalar noise_near(Scalar best, Scalar most = infinity<Scalar>) const {
    Scalar noise = 0;
    for (Index j = 0; j < cuts_.size(); ++j) {
      const Cut<Scalar>& cut = cuts_[j];
      if (cut.of_objective && std::abs(cut.value - best) <= 100 * cut.noise && cut.noise <= most)
        noise = std::max(noise, cut.noise);
    }
    return noise;
  }

  /// Tries to prove that f falls by at most `tolerance` within the radius of x. `call(y)` evaluates
  /// f, which adds the cut, and is false once the run is over.
  bool proves(const Vector<Scalar, Dim>& x, Scalar value, Scalar tolerance, Call call) {
    if (!centre_at(x, value, tolerance)) return false;
    const std::int64_t before = nearest_.steps();
    bool proven = false;
    for (int attempt = 0; attempt < 2; ++attempt) {
      const std::int64_t last = nearest_.steps() + 200 + 10 * x.size();
      Distance outcome = search(tolerance, attempt == 0 ? 10 + x.size() / 2 : 3 * x.size());
      if (outcome != Distance::beyond) probe(outcome, tolerance, call, last);
      proven = keep(tolerance);
      if (proven || outcome != Distance::beyond) break;
      nearest_.clear();  // the sum belies the search, whose factors have gathered rounding errors
    }
    ripeness_.wait(nearest_.steps() - before);
    return proven;
  }

  /// For a run that ends without a proof: the best that this many steps can do, with no call.
  void settle(const Vector<Scalar, Dim>& x, Scalar value, std::int64_t steps) {
    Scalar low = ripeness_.usual_error() + noise_near(value);
    if (!(low > 0 && std::isfinite(low)) || !centre_at(x, value, low)) return;
    const std::int64_t last = nearest_.steps() + steps;
    Scalar high = std::min(fall(), 1000 * low);
    for (int round = 0; round < 4 && nearest_.steps() < last && high > 2 * low; ++round) {
      const Scalar middle = std::sqrt(low) * std::sqrt(high);
      (search(middle, last - nearest_.steps()) == Distance::beyond ? high : low) = middle;
      keep(0);
    }
  }

  /// Offers the best certificate to the run, whose best point may have moved since.
  void report(bool is_evidence) const {
    if (fall() < infinity<Scalar>) run_->offer(best_.at(run_->best_x()), is_evidence);
  }

  /// The shares and pulls of the best certificate's cuts; none if one has since lost its place.
  std::vector<std::pair<Scalar, const Scalar*>> parts() {
    std::vector<std::pair<Scalar, const Scalar*>> all;
    for (const auto& [place, number, share] : best_.parts()) {
      if (cuts_[place].number != number || !(fall() < infinity<Scalar>)) return {};
      all.emplace_back(share, cuts_.pulls(place));
    }
    return all;
  }

 private:
  /// More cuts than 1.5n bring the certificate no sooner. A run with few calls, or with little
  /// memory, gets fewer.
  static Index window(Index n, std::int64_t most_calls, Index constraints) {
    const double count = 1.5 * static_cast<double>(n);
    const double bytes = sizeof(Scalar) * count * static_cast<double>(2 * n + constraints);
    const double share = bytes <= always_fits ? 1 : std::min(1.0, memory_limit() / 3 / bytes);
    return 2 + std::min<std::int64_t>(most_calls, 20 + static_cast<Index>(share * count));
  }

  bool centre_at(const Vector<Scalar, Dim>& x, Scalar value, Scalar tolerance) {
    if (cuts_.size() == 0 || !std::isfinite(value)) return false;
    copy_to(centre_, x);
    value_ = value;
    level_.centre_at(centre_, value);
    // A cut that passes above the centre shows that f is not convex over that distance. Then only
    // later calls count, which are nearer.
    first_ = 0;
    for (Index j = 0; !convex_ && j < cuts_.size(); ++j) {
      if (level_.passes_above(j, tolerance)) first_ = std::max(first_, cuts_[j].number + 1);
    }
    const Scalar radius = units_->radius(centre_, convex_);
    const bool same = radius <= radius_ && radius > radius_ / 4 && tolerance < 4 * tolerance_ &&
                      tolerance > tolerance_ / 4;
    if (same) return true;
    nearest_.clear();
    radius_ = static_cast<Scalar>(1.1) * radius;
    tolerance_ = tolerance;
    level_.choose_units(centre_, radius_, tolerance, *units_);
    return true;
  }

  Distance search(Scalar tolerance, std::int64_t steps) {
    searched_at_ = cuts_.count();
    level_.set_fall(centre_, static_cast<Scalar>(0.9) * tolerance,
                    first_);  // the rest is for rounding
    return nearest_.solve(level_, nullptr, 1, steps, run_->deadline());
  }

  /// A method nears the bottom of a smooth valley from one side, and its cuts leave the other open.
  /// So this calls f toward the nearest point of the level set, as a level bundle method does. A
  /// new cut there gains more than many steps among the old ones.
  void probe(Distance& outcome, Scalar tolerance, Call call, std::int64_t last_step) {
    Scalar mark = 0;
    Scalar reach = infinity<Scalar>;
    for (int idle = 0; outcome != Distance::beyond && nearest_.steps() < last_step;) {
      const Scalar distance = safe_norm(nearest_.point());
      idle = distance > static_cast<Scalar>(1.5) * mark
                 ? 0
                 : idle + (outcome == Distance::found ? 1 : 0);
      if (idle == 0) mark = std::max(mark, distance);
      if (idle > 5 || !(distance > 0)) return;
      reach = std::min(reach, distance);
      level_.place(centre_, reach / distance, nearest_.point().data(), trial_);
      searched_at_ = cuts_.count();
      if (!call(trial_) || cuts_.count() == searched_at_) return;
      const Index place = cuts_.newest();
      const Scalar error = std::abs(level_.admit(place, centre_, value_));
      if (cuts_[place].of_objective && cuts_[place].value < value_ - tolerance / 2)
        return;  // the run is not over
      // The calls stay near, where the error of a smooth f is about 100 times the tolerance.
      reach *= std::clamp(std::sqrt(100 * tolerance / error), static_cast<Scalar>(0.01), Scalar{4});
      outcome = nearest_.proceed(level_, nullptr, 1, 5, run_->deadline());
    }
  }

  /// Sums the search's combination. True if it is within the tolerance.
  bool keep(Scalar tolerance) {
    latest_.sum(cuts_, level_, nearest_.weights(), centre_, value_);
    const bool proven = latest_.fall() <= tolerance;
    if (proven || latest_.fall() < best_.fall()) std::swap(latest_, best_);
    return proven;
  }

  Evaluator<Scalar, Dim>* run_;
  bool convex_;
  const Units<Scalar, Dim>* units_;
  Vector<Scalar, Dim> centre_;
  Vector<Scalar, Dim> trial_;
  Cuts<Scalar> cuts_;
  LevelSet<Scalar, Dim> level_;
  LeastDistance<Scalar> nearest_;
  Ripeness<Scalar> ripeness_;
  Combination<Scalar, Dim> latest_;
  Combination<Scalar, Dim> best_;
  Scalar value_ = 0;        // at the centre
  Scalar radius_ = 0;       // for which the units were chosen
  Scalar tolerance_ = 0;    // likewise
  std::int64_t first_ = 0;  // the first call whose cut counts
  std::int64_t searched_at_ = 0;
};

}  // namespace ravine::detail
