#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <iosfwd>
#include <limits>
#include <ravine/autodiff/functions.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>
#include <type_traits>

namespace ravine::detail::autodiff {

template <class N>
concept Number = std::is_arithmetic_v<N>;

/// `second ? b : a` without a branch, since a hinge takes its sides at random.
template <class N>
EIGEN_ALWAYS_INLINE N select(bool second, N a, N b) {
  using Bits = std::conditional_t<sizeof(N) == 4, std::uint32_t, std::uint64_t>;
  if constexpr (sizeof(N) == sizeof(Bits)) {
    // NOLINTNEXTLINE(misc-const-correctness): an output of the asm cannot be const
    Bits mask = Bits{0} - Bits{second};
#if defined(__clang__)
    __asm__("" : "+r"(mask));  // or Clang sees through the mask, and branches after all
#endif
    const auto first = std::bit_cast<Bits>(a);
    return std::bit_cast<N>(first ^ ((first ^ std::bit_cast<Bits>(b)) & mask));
  } else {
    return second ? b : a;
  }
}

/// The scalar that a differentiated function computes with. Its differential is `slope` times that
/// of one variable on the tape. So an operation on one variable only changes the slope, and the
/// tape grows only where two variables meet.
template <Real T>
class Active : public Functions<T> {
 public:
  constexpr Active() = default;
  template <Number N>
  // NOLINTNEXTLINE(google-explicit-constructor): constants mix freely with variables
  constexpr Active(N value) : value_(static_cast<T>(value)) {}

  static constexpr Active on_tape(T value, Id id, T slope = 1) {
    Active a(value);
    a.slope_ = slope;
    a.id_ = id;
    return a;
  }

  /// Explicit, because it drops the derivative.
  template <Number N>
  explicit constexpr operator N() const {
    return static_cast<N>(value_);
  }

  [[nodiscard]] constexpr T value() const { return value_; }
  [[nodiscard]] constexpr T slope() const { return slope_; }
  [[nodiscard]] constexpr Id id() const { return id_; }
  [[nodiscard]] constexpr bool is_constant() const { return id_ == 0; }
  constexpr void set_value(T value) { value_ = value; }

  /// A function of this, whose derivative is finite wherever its value is.
  [[nodiscard]] EIGEN_ALWAYS_INLINE Active scaled(T value, T partial) const {
    return on_tape(value, id_, slope_ * partial);
  }

  /// Any function of this.
  [[nodiscard]] EIGEN_ALWAYS_INLINE Active chain(T value, T partial) const {
    if (std::isfinite(slope_ * partial)) [[likely]]
      return scaled(value, partial);
    return on_tape(value, record_singular(id_, strong_product(slope_, partial)));
  }

  /// Any function of a and b.
  EIGEN_ALWAYS_INLINE static Active chain(T value, const Active& a, T by_a, const Active& b,
                                          T by_b) {
    return join(value, a.chain(value, by_a), b.chain(value, by_b));
  }

  /// One of the two, or the mean of their differentials if they are equal.
  EIGEN_ALWAYS_INLINE static Active choose(bool second, const Active& a, const Active& b) {
    if (a.value_ == b.value_) [[unlikely]] {
      if (b.is_constant() || b.slope_ == 0) return a.scaled(a.value_, T{0.5});
      return join(a.value_, a.scaled(0, T{0.5}), b.scaled(0, T{0.5}));
    }
    const T value = select(second, a.value_, b.value_);
    // A flat side keeps the variable's id, so that hinges of one variable join without a node.
    if (b.is_constant()) return on_tape(value, a.id_, select(second, a.slope_, T{0}));
    if (a.is_constant()) return on_tape(value, b.id_, select(second, T{0}, b.slope_));
    return on_tape(value, select(second, a.id_, b.id_), select(second, a.slope_, b.slope_));
  }

  EIGEN_ALWAYS_INLINE friend Active operator+(const Active& a) { return a; }
  EIGEN_ALWAYS_INLINE friend Active operator-(const Active& a) { return a.scaled(-a.value_, -1); }

  EIGEN_ALWAYS_INLINE friend Active operator+(const Active& a, const Active& b) {
    return join(a.value_ + b.value_, a, b);
  }
  EIGEN_ALWAYS_INLINE friend Active operator-(const Active& a, const Active& b) {
    return join(a.value_ - b.value_, a, -b);
  }
  EIGEN_ALWAYS_INLINE friend Active operator*(const Active& a, const Active& b) {
    return join(a.value_ * b.value_, a.scaled(0, b.value_), b.scaled(0, a.value_));
  }
  EIGEN_ALWAYS_INLINE friend Active operator/(const Active& a, const Active& b) {
    const T ratio = a.value_ / b.value_;
    const T inverse = 1 / b.value_;
    return chain(ratio, a, inverse, b, -ratio * inverse);
  }

  EIGEN_ALWAYS_INLINE friend Active operator+(const Active& a, Number auto c) {
    return a.scaled(a.value_ + static_cast<T>(c), 1);
  }
  EIGEN_ALWAYS_INLINE friend Active operator-(const Active& a, Number auto c) {
    return a.scaled(a.value_ - static_cast<T>(c), 1);
  }
  EIGEN_ALWAYS_INLINE friend Active operator*(const Active& a, Number auto c) {
    return a.scaled(a.value_ * static_cast<T>(c), static_cast<T>(c));
  }
  EIGEN_ALWAYS_INLINE friend Active operator/(const Active& a, Number auto c) {
    return on_tape(a.value_ / static_cast<T>(c), a.id_, a.slope_ / static_cast<T>(c));
  }
  EIGEN_ALWAYS_INLINE friend Active operator+(Number auto c, const Active& a) { return a + c; }
  EIGEN_ALWAYS_INLINE friend Active operator-(Number auto c, const Active& a) { return -a + c; }
  EIGEN_ALWAYS_INLINE friend Active operator*(Number auto c, const Active& a) { return a * c; }
  EIGEN_ALWAYS_INLINE friend Active operator/(Number auto c, const Active& a) {
    const T ratio = static_cast<T>(c) / a.value_;
    return a.chain(ratio, -ratio / a.value_);
  }

  EIGEN_ALWAYS_INLINE Active& operator+=(const Active& b) { return *this = *this + b; }
  EIGEN_ALWAYS_INLINE Active& operator-=(const Active& b) { return *this = *this - b; }
  EIGEN_ALWAYS_INLINE Active& operator*=(const Active& b) { return *this = *this * b; }
  EIGEN_ALWAYS_INLINE Active& operator/=(const Active& b) { return *this = *this / b; }
  Active& operator+=(Number auto c) { return *this = *this + c; }
  Active& operator-=(Number auto c) { return *this = *this - c; }
  Active& operator*=(Number auto c) { return *this = *this * c; }
  Active& operator/=(Number auto c) { return *this = *this / c; }

  friend constexpr bool operator==(const Active& a, const Active& b) {
    return a.value_ == b.value_;
  }
  friend constexpr bool operator<(const Active& a, const Active& b) { return a.value_ < b.value_; }
  friend constexpr bool operator>(const Active& a, const Active& b) { return a.value_ > b.value_; }
  friend constexpr bool operator<=(const Active& a, const Active& b) {
    return a.value_ <= b.value_;
  }
  friend constexpr bool operator>=(const Active& a, const Active& b) {
    return a.value_ >= b.value_;
  }

  friend std::ostream& operator<<(std::ostream& out, const Active& a) { return out << a.value_; }

 private:
  /// The value, with the sum of the differentials of a and b.
  EIGEN_ALWAYS_INLINE static Active join(T value, Active a, Active b) {
    if (a.id_ == b.id_) return on_tape(value, a.id_, a.slope_ + b.slope_);
    return on_tape(value, Tape<T>::add_node(a.id_, a.slope_, b.id_, b.slope_));
  }

  /// An infinite slope goes on the tape, where a zero can still cancel it.
  RAVINE_DETAIL_TAPE_RARE static Id record_singular(Id operand, T partial) {
    if (operand == 0 || partial == 0) return 0;
    return Tape<T>::add_node(operand, partial, 0, 0);
  }

  T value_ = 0;
  T slope_ = 0;
  Id id_ = 0;
};

template <class S>
inline constexpr bool is_active = false;
template <Real T>
inline constexpr bool is_active<Active<T>> = true;

}  // namespace ravine::detail::autodiff

/// The limits are active too, so that `auto best = numeric_limits<S>::infinity()` can accumulate.
template <ravine::Real T>
// NOLINTNEXTLINE(bugprone-std-namespace-modification): the standard invites this one
struct std::numeric_limits<ravine::detail::autodiff::Active<T>> : std::numeric_limits<T> {
  using Active = ravine::detail::autodiff::Active<T>;
  static constexpr Active min() { return numeric_limits<T>::min(); }
  static constexpr Active max() { return numeric_limits<T>::max(); }
  static constexpr Active lowest() { return numeric_limits<T>::lowest(); }
  static constexpr Active epsilon() { return numeric_limits<T>::epsilon(); }
  static constexpr Active infinity() { return numeric_limits<T>::infinity(); }
  // NOLINTNEXTLINE(readability-identifier-naming): the standard's name
  static constexpr Active quiet_NaN() { return numeric_limits<T>::quiet_NaN(); }
};
