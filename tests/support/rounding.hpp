#pragma once

// The methods are chaotic: one rounding error changes the whole run. A test that must not pass by
// luck repeats its case from seeded nudges, on each instruction set that the processor has.

#include <algorithm>
#include <concepts>
#include <cstdlib>
#include <limits>
#include <ravine/kernel/simd.hpp>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace support {

struct Rounding {
  ravine::detail::Isa isa;
  std::uint64_t seed;  // 0 leaves the case as it is written
};

inline std::vector<ravine::detail::Isa> runnable_isas() {
  using ravine::detail::Isa;
  std::vector<Isa> isas{Isa::avx512, Isa::avx2, Isa::portable};
  std::erase_if(isas, [](Isa isa) { return isa > ravine::detail::supported_isa(); });
  return isas;
}

/// The count for a slow case: it runs once, as written, unless RAVINE_NUDGES asks for more.
inline constexpr int on_request = 0;

/// `count` runs on each instruction set, or RAVINE_NUDGES if that is more. No two share a seed.
inline std::vector<Rounding> roundings(int count) {
  if (const char* asked = std::getenv("RAVINE_NUDGES")) count = std::max(count, std::stoi(asked));
  std::vector<Rounding> all;
  for (int k = 0; k < count; ++k) {
    for (const auto isa : runnable_isas()) all.push_back({isa, all.size()});
  }
  if (all.empty()) all.push_back({ravine::detail::supported_isa(), 0});
  return all;
}

/// Holds the library to one instruction set while it lives, and moves numbers by up to 32 epsilons.
/// Much less would be rounded away in a solver's first step.
class Nudge {
 public:
  explicit Nudge(Rounding rounding) : rounding_(rounding), random_(rounding.seed) {
    ravine::detail::isa_cap = rounding.isa;
  }
  Nudge(const Nudge&) = delete;
  Nudge& operator=(const Nudge&) = delete;
  ~Nudge() { ravine::detail::isa_cap = outer_cap_; }

  /// A start, in which zeros move too.
  template <class Vector>
  Vector operator()(Vector x) {
    using Scalar = typename Vector::Scalar;
    for (Scalar& entry : x) entry += std::max(Scalar{1}, std::abs(entry)) * shift<Scalar>();
    return x;
  }

  /// A model's datum. Zeros and infinities stay, since they carry meaning.
  double datum(double value) { return value * (1 + shift<double>()); }

  MatrixXd data(MatrixXd values) {
    for (double& value : values.reshaped()) value = datum(value);
    return values;
  }

  [[nodiscard]] std::string name() const {
    return "nudge " + std::to_string(rounding_.seed) + " on " +
           std::string(to_string(rounding_.isa));
  }

 private:
  template <class Scalar>
  Scalar shift() {
    if (rounding_.seed == 0) return 0;
    return static_cast<Scalar>(random_.uniform(-32, 32)) * std::numeric_limits<Scalar>::epsilon();
  }

  ravine::detail::Isa outer_cap_ = ravine::detail::isa_cap;
  Rounding rounding_;
  Random random_;
};

/// For a test that gathers a `Sample` over its runs.
template <std::invocable<Nudge&> Run>
void for_each_rounding(int count, Run run) {
  for (const Rounding rounding : roundings(count)) {
    Nudge nudge(rounding);
    INFO(nudge.name());
    run(nudge);
  }
}

/// Counts of calls or iterations. They have long tails, so no single one is asserted.
class Sample {
 public:
  template <class Number>
  void add(Number number) {
    const auto value = static_cast<double>(number);
    sorted_.insert(std::upper_bound(sorted_.begin(), sorted_.end(), value), value);
  }

  /// Interpolates between the two nearest values.
  [[nodiscard]] double quantile(double share) const {
    const double place = share * (static_cast<double>(sorted_.size()) - 1);
    return std::lerp(sorted_.at(static_cast<std::size_t>(place)),
                     sorted_.at(static_cast<std::size_t>(std::ceil(place))),
                     place - std::floor(place));
  }
  [[nodiscard]] double median() const { return quantile(0.5); }

 private:
  std::vector<double> sorted_;
};

}  // namespace support

/// Repeats the rest of the test for each of `roundings(count)`, with a `Nudge` named `nudge`.
#define FOR_ANY_ROUNDING(count)                                             \
  support::Nudge nudge(GENERATE(support::each(support::roundings(count)))); \
  INFO(nudge.name())
