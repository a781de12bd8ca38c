#pragma once

#include <ravine/core/types.hpp>

namespace ravine::detail {

/// One of Eigen's packets with the operators that the loops use, for a compiler without GCC's
/// vector types. Its width is fixed by the compiler's flags, and is 1 where Eigen has no packet.
template <Real Scalar>
struct EigenPack {
  using Packet = typename Eigen::internal::packet_traits<Scalar>::type;
  static constexpr Index lanes = Eigen::internal::packet_traits<Scalar>::size;

  /// A product that waits for its sum, so that the two can be one instruction.
  struct Product {
    Packet left;
    Packet right;

    // NOLINTNEXTLINE(google-explicit-constructor): a product without a sum is a pack
    EIGEN_STRONG_INLINE operator EigenPack() const { return {Eigen::internal::pmul(left, right)}; }
  };

  EIGEN_STRONG_INLINE void load(const Scalar* from) {
    packet = Eigen::internal::ploadu<Packet>(from);
  }
  EIGEN_STRONG_INLINE void store(Scalar* to) const { Eigen::internal::pstoreu(to, packet); }
  [[nodiscard]] EIGEN_STRONG_INLINE Scalar sum() const { return Eigen::internal::predux(packet); }

  EIGEN_STRONG_INLINE Product operator*(const EigenPack& other) const {
    return {packet, other.packet};
  }
  EIGEN_STRONG_INLINE Product operator*(Scalar factor) const {
    return {packet, Eigen::internal::pset1<Packet>(factor)};
  }
  EIGEN_STRONG_INLINE void operator+=(const Product& product) {
    packet = Eigen::internal::pmadd(product.left, product.right, packet);
  }
  EIGEN_STRONG_INLINE EigenPack operator+(Scalar term) const {
    return {Eigen::internal::padd(packet, Eigen::internal::pset1<Packet>(term))};
  }
  EIGEN_STRONG_INLINE EigenPack operator/(const EigenPack& other) const {
    return {Eigen::internal::pdiv(packet, other.packet)};
  }

  Packet packet;
};

}  // namespace ravine::detail
