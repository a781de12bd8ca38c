#pragma once

#include <algorithm>
#include <optional>
#include <ravine/solvers/nonsmooth/trials.hpp>

namespace ravine::detail {

/// Tells a maximum of many pieces from a sum of kinks at a centre where they meet, so that both
/// rise in almost every direction. A sum of absolute values has subgradients at x + d and x - d
/// whose mean is the same for any d. A maximum has two unrelated pieces there.
template <Real Scalar, int Dim>
class Mirror {
 public:
  Mirror(Merit<Scalar, Dim>& f, Trials<Scalar, Dim>& trials) : f_(&f), trials_(&trials) {}

  /// Call after each trial, with its move.
  void note(const Scalar* move) {
    newer_ = 1 - newer_;
    std::copy_n(move, size(), moves_.data(newer_));
    std::copy_n(trials_->last().gradient.data(), size(), gradients_.data(newer_));
  }

  /// Calls f opposite the last two trials, which must have had the same centre. Their cuts join the
  /// level set. Nothing once the run is over.
  std::optional<bool> shows_a_maximum(LevelSet<Scalar, Dim>& level) {
    Scalar spread = 0;
    for (Index k = 0; k < 2; ++k) {
      Scalar* move = moves_.data(k);
      Scalar* g = gradients_.data(k);
      set_entries(move, size(), [move](Index i) { return -move[i]; });
      if (!trials_->call(level, move)) return std::nullopt;
      const Point<Scalar, Dim>& opposite = trials_->last();
      if (!opposite.finite() || opposite.surrogate) return false;
      level.admit(f_->certifier()->cuts().newest(), trials_->centre().x, trials_->centre().value);
      spread += length([&](Index i) { return g[i] - opposite.gradient[i]; }) / 2;
      set_entries(g, size(), [&](Index i) { return g[i] + opposite.gradient[i]; });
    }
    const Scalar mismatch =
        length([this](Index i) { return gradients_.data(0)[i] - gradients_.data(1)[i]; });
    // The ratio is near 1 on a maximum, and below a half on a sum of many small maxima.
    return mismatch > Scalar{0.5} * spread;
  }

 private:
  [[nodiscard]] Index size() const { return trials_->centre().x.size(); }

  /// Of a subgradient, in the units.
  template <Entries F>
  [[nodiscard]] Scalar length(const F& entry) const {
    return rare_norm_of(size(), [&](Index i) { return entry(i) * f_->units().shape()[i]; });
  }

  Merit<Scalar, Dim>* f_;
  Trials<Scalar, Dim>* trials_;
  Columns<Scalar> moves_{size(), 2, Isa::portable};
  Columns<Scalar> gradients_{size(), 2, Isa::portable};
  Index newer_ = 0;
};

}  // namespace ravine::detail
